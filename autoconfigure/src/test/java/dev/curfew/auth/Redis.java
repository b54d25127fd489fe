package dev.curfew.auth;

import static dev.curfew.support.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Ports;
import dev.curfew.support.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** An empty server, run from the {@code redis-server} on the path. */
final class Redis implements AutoCloseable {

    private final int port = Ports.free();
    private final Path log;
    private final Process process;

    Redis(Path home, String... options) throws IOException {
        List<String> command =
                new ArrayList<>(List.of("redis-server", "--bind", "127.0.0.1", "--port", "" + port, "--save", ""));
        command.addAll(List.of(options));
        log = Files.createTempFile(home, "redis", ".log");
        process = Programs.start(new ProcessBuilder(command)
                .directory(home.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile()));
    }

    /** The port, once the server listens on it. */
    int port() {
        // Its own word, so that a failure shows why it did not start.
        eventually(() -> assertThat(log).content().contains("Ready to accept connections"));
        return port;
    }

    LettuceConnectionFactory connect() {
        LettuceConnectionFactory connections = new LettuceConnectionFactory("127.0.0.1", port());
        connections.start();
        return connections;
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
