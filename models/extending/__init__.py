"""What a user adds to either model, and how far a solve can prove the outcome."""
