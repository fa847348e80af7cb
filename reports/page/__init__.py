"""What any page is made of: blocks, charts, language and templates."""
