package dev.curfew.internal.auth;

import dev.curfew.Registration;
import dev.curfew.auth.TokenStore;
import dev.curfew.internal.http.Durations;
import dev.curfew.internal.http.SymbolicLinks;
import dev.curfew.internal.http.Text;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.Properties;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Keeps tokens in one JSON file that only its owner can read, and that is replaced whole. The leases live in a second
 * file beside it, whose lock from the operating system is held only for the moment of a change.
 */
final class FileStore implements TokenStore {

    /** Closing any channel to a file drops the whole process's lock on it, so threads must take turns. */
    private static final ReentrantLock IN_THIS_PROCESS = new ReentrantLock();

    private final Path path;

    FileStore(Path path) {
        this.path = path.toAbsolutePath();
    }

    @Override
    public @Nullable String load(String key) {
        try {
            return entry(read(), key);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public boolean replace(String key, @Nullable String expected, String value) {
        return locked(leases -> {
            ObjectNode content = read();
            if (!Objects.equals(entry(content, key), expected)) {
                return false;
            }
            content.withObjectProperty("tokens").set(key, StoredToken.open(value));
            write(content.toPrettyString());
            return true;
        });
    }

    @Override
    public @Nullable Registration tryLock(String key, Duration lease) {
        String mine = Instant.now().plusNanos(Durations.nanos(lease)).toEpochMilli() + " " + UUID.randomUUID();
        boolean taken = locked(leases -> {
            String holder = leases.getProperty(key, "");
            if (holder.matches("\\d{1,18} .*")
                    && Long.parseLong(holder.substring(0, holder.indexOf(' '))) > System.currentTimeMillis()) {
                return false;
            }
            rehearseWrite();
            leases.setProperty(key, mine);
            return true;
        });
        return taken ? () -> locked(leases -> leases.remove(key, mine)) : null;
    }

    /** The lock's holder is about to spend a refresh token, which is too late to learn that the next cannot be kept. */
    private void rehearseWrite() throws IOException {
        String content = read().toPrettyString();
        try {
            write(content);
        } catch (IOException e) {
            throw new TokenFailure(
                    "the file cannot be replaced, so a new token could not be saved. It needs a writable directory with"
                            + " free space; in a container, mount its directory and not the file alone",
                    e);
        }
    }

    private static @Nullable String entry(ObjectNode content, String key) {
        JsonNode entry = content.path("tokens").get(key);
        return entry == null ? null : entry.toString();
    }

    private ObjectNode read() throws IOException {
        String text;
        try {
            text = Text.decodeLeniently(Files.readAllBytes(path), HttpHeaders.EMPTY);
        } catch (NoSuchFileException e) {
            text = "";
        }
        ObjectNode content = StoredToken.open(text.isBlank() ? "{\"version\":1,\"tokens\":{}}" : text);
        if (!content.path("tokens").isObject()) {
            throw StoredToken.damaged("it has no tokens object");
        }
        return content;
    }

    private void write(String text) throws IOException {
        Path file = SymbolicLinks.follow(path);
        Path temporary = Files.createTempFile(file.getParent(), "." + file.getFileName(), ".tmp"); // owner-only
        try {
            Files.writeString(temporary, text + "\n", StandardOpenOption.WRITE, StandardOpenOption.SYNC);
            Files.move(temporary, file, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(temporary);
        }
        try (FileChannel directory = FileChannel.open(file.getParent())) {
            directory.force(true);
        } catch (IOException e) {
            // Windows cannot sync a directory.
        }
    }

    private boolean locked(Change change) {
        IN_THIS_PROCESS.lock();
        try {
            Path file = SymbolicLinks.follow(path);
            Path directory = Objects.requireNonNullElse(file.getParent(), file);
            Files.createDirectories(directory);
            FileAttribute<?>[] ownerOnly =
                    file.getFileSystem().supportedFileAttributeViews().contains("posix")
                            ? new FileAttribute<?>[] {
                                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------"))
                            }
                            : new FileAttribute<?>[0];
            try (FileChannel channel = FileChannel.open(
                            file.resolveSibling(file.getFileName() + ".lock"),
                            Set.of(StandardOpenOption.CREATE, StandardOpenOption.READ, StandardOpenOption.WRITE),
                            ownerOnly);
                    FileLock lock = channel.lock()) {
                Properties leases = readLeases(channel);
                boolean changed = change.apply(leases);
                if (changed) {
                    leases.store(Channels.newOutputStream(channel.truncate(0)), null);
                }
                return changed;
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } finally {
            IN_THIS_PROCESS.unlock();
        }
    }

    private static Properties readLeases(FileChannel channel) throws IOException {
        Properties leases = new Properties();
        try {
            leases.load(Channels.newInputStream(channel));
        } catch (IllegalArgumentException e) {
            // The file is written in place, so a crash or a full disk can cut an escape. The leases before it stand.
        }
        return leases;
    }

    private interface Change {
        boolean apply(Properties leases) throws IOException;
    }

    @Override
    public String toString() {
        return path.toString();
    }
}
