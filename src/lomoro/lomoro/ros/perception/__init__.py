"""From what cameras detect to scans."""
