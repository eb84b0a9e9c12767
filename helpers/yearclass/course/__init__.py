"""Released paths to what `yearclass.publish` and `yearclass.assessment` hold."""
