package dev.curfew.internal.http;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Finds the file behind a symbolic link, since a move onto the link would replace the link itself. */
public final class SymbolicLinks {

    /** Linux's own limit. */
    private static final int MAX_LINKS = 40;

    private SymbolicLinks() {}

    /** Unlike {@link Path#toRealPath}, this also follows a link to a file that does not exist yet. */
    public static Path follow(Path path) throws IOException {
        Path file = path.toAbsolutePath();
        for (int links = 0; Files.isSymbolicLink(file); links++) {
            if (links == MAX_LINKS) {
                throw new FileSystemException(path.toString(), null, "Too many levels of symbolic links");
            }
            file = file.resolveSibling(Files.readSymbolicLink(file));
        }
        return file;
    }
}
