"""What makes one vehicle's parts last longer than another's."""
