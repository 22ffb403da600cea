"""What would the ship have done on an ideal day? From a trial's runs to its curves."""
