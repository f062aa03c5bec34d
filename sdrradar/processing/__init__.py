"""From a frame of samples to detections and tracks, with no thread, file or Qt."""
