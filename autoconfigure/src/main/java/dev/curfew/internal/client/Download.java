package dev.curfew.internal.client;

import static java.util.Objects.requireNonNull;

import dev.curfew.RawResponse;
import dev.curfew.internal.call.CallOptions;
import dev.curfew.internal.http.Streams;
import dev.curfew.internal.http.SymbolicLinks;
import java.io.BufferedOutputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermission;
import java.util.HashSet;
import java.util.Set;
import java.util.UUID;
import org.apache.commons.logging.LogFactory;

/** Saves a body beside its file and then moves it there, so that the file is never seen in part. */
final class Download implements Reader<Path>, AutoCloseable {

    private final Path file;
    private final Path target;
    private final Path part;

    /** Fails before anything is sent if the place cannot be written. */
    Download(Path file) {
        this.file = file;
        try {
            boolean replaces = Files.exists(file);
            if (replaces && !Files.isRegularFile(file)) {
                throw new IOException("it is not a regular file");
            }
            // As if it were overwritten: a link stays a link, and a private file stays private.
            this.target = SymbolicLinks.follow(file);
            this.part = createPart();
            if (replaces) {
                copyPermissions();
            }
        } catch (IOException e) {
            throw new IllegalArgumentException(
                    "Cannot download to " + file + ": "
                            + (e instanceof NoSuchFileException ? "its directory does not exist" : e),
                    e);
        }
    }

    private Path createPart() throws IOException {
        Path directory = requireNonNull(target.getParent());
        try {
            return Files.createFile(directory.resolve(".curfew-" + UUID.randomUUID() + ".part"));
        } catch (IOException e) {
            if (Files.isDirectory(directory) && Files.isWritable(directory)) {
                // The place is right, so it is the machine that lacks something: space, or descriptors.
                throw new UncheckedIOException("Cannot download to " + file + ": " + e, e);
            }
            throw e;
        }
    }

    private void copyPermissions() {
        try {
            Set<PosixFilePermission> permissions = new HashSet<>(Files.getPosixFilePermissions(target));
            permissions.add(PosixFilePermission.OWNER_WRITE);
            Files.setPosixFilePermissions(part, permissions);
        } catch (IOException | UnsupportedOperationException e) {
            // This file system has none.
        }
    }

    @Override
    public CallOptions.Reading reading() {
        return CallOptions.Reading.STREAM;
    }

    @Override
    public Path read(RawResponse response, Send send) {
        try (response) {
            if (response.status() != 304) { // which says that the older file is still right
                copy(response.bodyAsStream());
                Files.move(part, target, StandardCopyOption.ATOMIC_MOVE);
            }
            return file;
        } catch (IOException e) {
            send.root().check();
            throw new UncheckedIOException("Could not save " + send.root().info() + " to " + file + ": " + e, e);
        }
    }

    /** Reads in pieces to spare native memory, and joins them because small writes to a disk are slow. */
    private void copy(InputStream body) throws IOException {
        try (OutputStream out = new BufferedOutputStream(openPart(), 64 * 1024)) {
            byte[] buffer = new byte[Streams.PIECE_BYTES];
            for (int read = body.read(buffer); read >= 0; read = body.read(buffer)) {
                out.write(buffer, 0, read);
            }
        }
    }

    /**
     * Unlike a channel, a {@link FileOutputStream} leaves no native buffer with its thread. It cannot reach another file
     * system, or a name whose bytes are not text.
     */
    private OutputStream openPart() throws IOException {
        return part.getFileSystem().equals(FileSystems.getDefault())
                        && part.toFile().exists()
                ? new FileOutputStream(part.toFile())
                : Files.newOutputStream(part);
    }

    @Override
    public void close() {
        try {
            Files.deleteIfExists(part);
        } catch (IOException e) {
            LogFactory.getLog(Download.class).warn("Could not delete " + part, e);
        }
    }
}
