"""Files and pipes enter, compressed or not and in any encoding; lines of clean text leave."""
