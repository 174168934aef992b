"""What a user's file seems to hold, how it will be read, and the study that such files allow."""
