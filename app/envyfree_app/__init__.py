"""The allocation app: a group divides something with nothing but links. It uses only the SDK's public names."""
