"""Live phones: our own page, Sensor Logger and phyphox."""
