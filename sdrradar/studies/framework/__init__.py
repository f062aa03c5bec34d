"""What the experiments share: seeded trials on workers, a simulated radar, statistics and plots."""
