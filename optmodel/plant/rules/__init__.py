"""Running a plant by fixed rules, as its control system would."""
