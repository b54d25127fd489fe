package dev.curfew.auth;

import static dev.curfew.support.Ports.LOOPBACK;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.onThread;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.CurfewClient;
import dev.curfew.TokenRefreshException;
import io.lettuce.core.ClientOptions;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.StringRedisTemplate;

/** A connection that drops leaves open whether Redis ran the command. Lettuce sends it again, and Jedis fails it. */
class DroppedRedisTest extends StoreRig {

    /** Read, lock, read, write, unlock. */
    private static final int COMMANDS = 5;

    private final AtomicInteger untilDrop = new AtomicInteger();

    @ParameterizedTest
    @CsvSource({"true, true", "true, false", "false, true", "false, false"})
    void aDropAtAnyCommandLeavesNoLockAndSpendsNoTokenTwice(boolean resends, boolean arrives, @TempDir Path home)
            throws IOException {
        Redis server = closing(new Redis(home));
        LettuceConnectionFactory direct = server.connect();
        closing(direct::destroy);
        StringRedisTemplate redis = new StringRedisTemplate(direct);
        int port = server.port();
        useRedis(connect(
                listen(false).serveRaw(socket -> relay(socket, port, arrives)).port(), resends));
        useIssuer("refresh-token=r0");
        properties("curfew.defaults.auth.store.type=redis", "curfew.defaults.auth.store.lease=1h");
        CurfewClient api = client(upstream);
        CurfewClient other = client(upstream);
        api.get("/").send(); // Redis now knows the scripts, so each is one command

        for (int command = 1; command <= COMMANDS; command++) {
            identity.revoke();
            untilDrop.set(command);
            try {
                api.get("/").send();
            } catch (TokenRefreshException e) {
                assertThat(e).hasMessageContaining("the token store Redis cannot be");
            }
            assertThat(untilDrop).as("dropped").hasValueLessThan(1);
            String step = "after command " + command;
            eventually(() -> assertThat(redis.keys("curfew:lock:*")).as(step).isEmpty());
            String next = "Bearer a" + (command + 1);
            assertThat(other.get("/").fetch(String.class)).as(step).isEqualTo(next);
            assertThat(api.get("/").fetch(String.class)).as(step).isEqualTo(next);
        }
        assertThat(tokens.count()).isEqualTo(COMMANDS + 1);
    }

    private static LettuceConnectionFactory connect(int port, boolean resends) {
        LettuceConnectionFactory connections = new LettuceConnectionFactory(
                new RedisStandaloneConfiguration("127.0.0.1", port),
                LettuceClientConfiguration.builder()
                        .clientOptions(
                                ClientOptions.builder().autoReconnect(resends).build())
                        .build());
        connections.setShareNativeConnection(resends);
        connections.start();
        return connections;
    }

    private void relay(Socket client, int port, boolean arrives) throws IOException {
        AtomicBoolean losesReply = new AtomicBoolean();
        try (Socket redis = new Socket(LOOPBACK, port)) {
            CompletableFuture.anyOf(
                            onThread(() -> copyWhile(redis, client, reply -> !losesReply.get())),
                            onThread(() -> copyWhile(client, redis, command -> {
                                boolean drops = command.contains("curfew:") && untilDrop.decrementAndGet() == 0;
                                losesReply.set(drops);
                                return !drops || arrives;
                            })))
                    .join();
        }
    }

    private static boolean copyWhile(Socket from, Socket to, Predicate<String> passes) throws IOException {
        byte[] bytes = new byte[8192];
        int count;
        while ((count = from.getInputStream().read(bytes)) > 0
                && passes.test(new String(bytes, 0, count, ISO_8859_1))) {
            to.getOutputStream().write(bytes, 0, count);
        }
        return true;
    }
}
