"""A program's resource file enters, and leaves as a tree of its keys that knows where each text stands.

The file is only ever edited at those places, so that its comments, order and layout stay.
"""
