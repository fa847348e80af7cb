"""Looking back: the backtest, the scorecard and the changes since the last report."""
