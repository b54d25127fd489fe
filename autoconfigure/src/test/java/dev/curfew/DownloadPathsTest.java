package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Rig;
import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** A download may go to a path that a {@code File} cannot name. */
class DownloadPathsTest extends Rig {

    @TempDir
    Path directory;

    private void assertSaved(Path file) {
        client(server(request -> request.reply(200, "Dune"))).get("/").download(file);
        assertThat(file).hasContent("Dune");
    }

    @Test
    void inAnotherFileSystem() throws IOException {
        try (FileSystem zip = FileSystems.newFileSystem(directory.resolve("books.zip"), Map.of("create", "true"))) {
            assertSaved(zip.getPath("book.txt"));
        }
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void inADirectoryWhoseNameIsNotText() throws IOException {
        Path odd = Files.createDirectory(Path.of(URI.create(directory.toUri() + "%FF")));
        assertSaved(odd.resolve("book.txt"));
    }
}
