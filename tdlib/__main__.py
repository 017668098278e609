"""python -m tdlib: copy the course, or export it."""

if __name__ == "__main__":
    from tdteach.publish.commands import main

    main()
