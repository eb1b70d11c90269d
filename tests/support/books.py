def write_book(path, text, extends="flanders-1998"):
    path.write_text(f'format = 1\nextends = "{extends}"\n{text}')
    return path
