"""One typed value as the text of a cell."""

from datetime import timedelta


def cell_text(value: object) -> str:
    """Write a value so that the reader of text cells gets the same value back."""
    if isinstance(value, float):
        text = repr(float(value)).removesuffix(".0")
        # A true number must not look like 1.234, which may be read as thousands.
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(value, timedelta):
        length = abs(value)
        minutes, seconds = divmod(length.days * 86_400 + length.seconds, 60)
        fraction = f".{length.microseconds:06}".rstrip("0").rstrip(".")
        return f"{'-' * (value != length)}{minutes // 60}:{minutes % 60:02}:{seconds:02}{fraction}"
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    text = str(value)
    return text if text.isascii() else text.encode(errors="replace").decode()
