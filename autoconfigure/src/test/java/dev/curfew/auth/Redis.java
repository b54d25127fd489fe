package dev.curfew.auth;

import dev.curfew.support.Ports;
import java.io.IOException;
import java.nio.file.Path;
import org.opentest4j.TestAbortedException;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** An empty server, run from the {@code redis-server} on the path. Without one the test is skipped, except in CI. */
final class Redis implements AutoCloseable {

    private final int port = Ports.free();
    private final Process process;

    Redis(Path home) throws IOException {
        try {
            process = new ProcessBuilder("redis-server", "--bind", "127.0.0.1", "--port", "" + port, "--save", "")
                    .directory(home.toFile())
                    .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                    .start();
        } catch (IOException e) {
            if (System.getenv("CI") == null) {
                throw new TestAbortedException("This test needs redis-server on the path", e);
            }
            throw e;
        }
    }

    LettuceConnectionFactory connect() {
        Ports.awaitListening(port);
        LettuceConnectionFactory connections = new LettuceConnectionFactory("127.0.0.1", port);
        connections.start();
        return connections;
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
