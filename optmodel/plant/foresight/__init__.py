"""Running a plant with only the next hours or days in sight."""
