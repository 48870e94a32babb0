"""What each section of a report says. The template lays it out."""
