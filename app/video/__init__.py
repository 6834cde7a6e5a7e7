"""The live plots as a video file, made without a browser."""
