"""Files and maps in, a checked scenario out."""
