package dev.curfew.auth;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.inParallel;
import static dev.curfew.support.Waits.pause;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.CurfewClient;
import dev.curfew.CurfewClients;
import dev.curfew.StatusException;
import dev.curfew.TokenRefreshException;
import dev.curfew.support.MapStore;
import dev.curfew.support.Server;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.context.Lifecycle;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.StringRedisTemplate;

class TokenStoreTest extends StoreRig {

    @TempDir
    Path directory;

    private LettuceConnectionFactory connections;

    private Path file() {
        return directory.resolve("state/tokens.json");
    }

    private CurfewClient instance(String... settings) {
        useIssuer("refresh-token=r0");
        return client(upstream, settings);
    }

    private String inFile() {
        return "auth.store.path=" + file();
    }

    private String store(String kind) throws IOException {
        if (kind.equals("file")) {
            return inFile();
        }
        String documentedRights = "--user default on nopass ~curfew:* +@connection +eval +evalsha +get +set +del";
        connections = useRedis(
                closing(new Redis(directory, documentedRights.split(" "))).connect());
        return "auth.store.type=redis";
    }

    @Test
    void aRotatedTokenIsStoredAndSurvivesARestart() throws IOException {
        CurfewClient first = instance(inFile());
        first.get("/").send();
        identity.revoke();
        assertThat(inParallel(20, i -> first.get("/").fetch(String.class))).containsOnly("Bearer a2");
        assertThat(file()).content().contains("\"r2\"", "\"version\" : 1").doesNotContain("\"r1\"");
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file())))
                .isEqualTo("rw-------");
        context.close();

        CurfewClient second = instance(inFile());
        assertThat(second.get("/").fetch(String.class)).isEqualTo("Bearer a2");
        identity.revoke();
        assertThat(second.get("/").fetch(String.class)).isEqualTo("Bearer a3");
        assertThat(tokens.count()).isEqualTo(3);
    }

    @ParameterizedTest
    @ValueSource(strings = {"file", "redis"})
    void threeInstancesWithAHundredCallersEachMakeOneRefresh(String kind) throws IOException {
        String store = store(kind);
        List<CurfewClient> fleet = List.of(instance(store), instance(store), instance(store));
        assertThat(inParallel(300, i -> fleet.get(i % 3).get("/").fetch(String.class)))
                .containsOnly("Bearer a1");
        identity.revoke();
        assertThat(inParallel(300, i -> fleet.get(i % 3).get("/").fetch(String.class)))
                .containsOnly("Bearer a2");
        assertThat(tokens.count()).isEqualTo(2);
    }

    @ParameterizedTest
    @ValueSource(strings = {"file", "redis"})
    void whenTheLocksHolderDiesAnotherTakesOverAndIsNotOverwritten(String kind) throws IOException {
        CountDownLatch frozen = new CountDownLatch(1);
        CountDownLatch thaw = new CountDownLatch(1);
        bean("dying", TokenSource.class, previous -> {
            frozen.countDown();
            awaitLatch(thaw);
            return Token.of("older");
        });
        bean("living", TokenSource.class, previous -> Token.of("newer"));
        Server echo = server(request -> request.reply(200, request.header("Authorization")));
        properties(
                "curfew.defaults." + store(kind),
                "curfew.defaults.auth.store.lease=4s",
                "curfew.defaults.auth.store.key=fleet");
        // Shorter than the wait for the lock, which must not count, and long enough to sync a file on a busy disk.
        CurfewClient living = client(echo, "auth.token-source=living", "auth.refresh.timeout=3s");
        CompletableFuture<String> ofTheDead =
                client(echo, "auth.token-source=dying").get("/").fetchAsync(String.class);
        awaitLatch(frozen);
        assertThat(living.get("/").fetch(String.class)).isEqualTo("Bearer newer");
        thaw.countDown();
        assertThat(ofTheDead.join()).isEqualTo("Bearer newer");
        assertThat(client(echo, "auth.token-source=dying").get("/").fetch(String.class))
                .isEqualTo("Bearer newer");
    }

    @Test
    void aStoredTokenThatIsStaleTooDoesNotUseUpTheReplay() {
        CurfewClient idle = instance(inFile());
        CurfewClient busy = instance(inFile());
        idle.get("/").send();
        identity.revoke();
        busy.get("/").send();
        identity.revoke();
        assertThat(idle.get("/").fetch(String.class)).isEqualTo("Bearer a3");
    }

    /** The first released format, which every later release must open. */
    @ParameterizedTest
    @ValueSource(strings = {"file", "redis"})
    void formatVersionOneOpens(String kind) throws IOException {
        String entry = """
                {"version":1,"savedAt":"2026-12-21T10:00:00Z","accessToken":"stored","refreshToken":"r0","expiresAt":"2126-01-01T00:00:00Z"}""";
        String store = store(kind);
        String key = "63512cb39e2200012ae1e45516530da8";
        Files.createDirectories(file().getParent());
        if (kind.equals("file")) {
            Files.writeString(
                    file(), "{\"version\":1,\"tokens\":{\"other\":" + entry + ",\"" + key + "\":" + entry + "}}");
        } else {
            new StringRedisTemplate(connections).opsForValue().set("curfew:token:" + key, entry);
        }
        assertThat(instance(store).get("/").fetch(String.class)).isEqualTo("Bearer a1");
        assertThat(upstream.requests().get(0).header("Authorization")).isEqualTo("Bearer stored");
        if (kind.equals("file")) {
            assertThat(file()).content().contains("\"other\"", "\"stored\"", "\"r1\"");
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "{\"version\":1,\"tokens\":{\"k\":{\"refreshToken\":\"hunter2 | not JSON at line 1",
                "{\"version\":2} | version 2",
                "{\"version\":1,\"tokens\":{\"k\":{\"version\":1,\"refreshToken\":\"hunter2\"}}} | needs an accessToken",
                "{\"version\":1} | no tokens object",
                "[] | no version number"
            })
    void aDamagedStoreIsAClearErrorAndIsLeftAlone(String content, String reason) throws IOException {
        Files.createDirectories(file().getParent());
        Files.writeString(file(), content);
        properties("curfew.defaults.auth.store.key=k");
        TokenRefreshException failure =
                failure(TokenRefreshException.class, instance(inFile()).get("/"));
        assertThat(failure).hasMessageContainingAll(file().toString(), reason);
        assertThat(stackTrace(failure)).doesNotContain("hunter2");
        assertThat(tokens.count()).isZero();
        assertThat(instance(inFile(), "auth.oauth2.refresh-token=")
                        .get("/")
                        .send()
                        .status())
                .as("client credentials go on without it")
                .isEqualTo(200);
        assertThat(file()).hasContent(content);
    }

    /** Like a file that is mounted into a container on its own, this one can be read and locked, but not replaced. */
    @Test
    void noRefreshTokenIsSpentIfTheFileCannotBeReplaced() throws IOException {
        Path file = Files.createFile(directory.resolve("t".repeat(245))); // no room in the name of a temporary file
        assertThat(failure(
                        TokenRefreshException.class,
                        instance("auth.store.path=" + file).get("/")))
                .hasMessageContainingAll(file.toString(), "cannot be replaced", "mount its directory");
        assertThat(tokens.count()).isZero();
        assertThat(instance("auth.store.path=" + file, "auth.oauth2.refresh-token=")
                        .get("/")
                        .fetch(String.class))
                .as("client credentials go on without it, and find no lease left behind")
                .isEqualTo("Bearer a1");
        assertThat(file.resolveSibling(file.getFileName() + ".lock")).isEmptyFile();
    }

    @Test
    void anUnreachableRedisIsAClearError() throws IOException {
        LettuceConnectionFactory nowhere = new LettuceConnectionFactory(
                "127.0.0.1", URI.create(refusingUrl()).getPort());
        bean("redis", LettuceConnectionFactory.class, nowhere);
        assertThat(failure(
                        TokenRefreshException.class,
                        instance("auth.store.type=redis").get("/")))
                .hasMessageContaining("Redis cannot be read");
        assertThat(tokens.count()).isZero();
    }

    @Test
    void aRotatedTokenIsNotUsedBeforeItIsSavedAndNotLostIfSavingFails() {
        MapStore store = new MapStore();
        store.full = true;
        bean("mine", TokenStore.class, store);
        CurfewClient api = instance("auth.store.bean=mine", "auth.refresh.timeout=40s");
        assertThat(failure(TokenRefreshException.class, api.get("/"))).hasMessageContaining("cannot be written");
        assertThat(upstream.count()).isZero();
        store.full = false;
        assertThat(api.get("/").fetch(String.class)).isEqualTo("Bearer a1");
        assertThat(store.entries.values()).singleElement().asString().contains("\"r1\"");
        assertThat(tokens.count()).isOne();
        assertThat(store.leases).as("the lease outlasts the refresh").containsExactly(Duration.ofSeconds(45));
    }

    @Test
    void aLoginAndALogoutReachTheStore() {
        instance(inFile());
        context.getBean(Tokens.class).set("api", Token.of("login").withRefreshToken("of-the-login"));
        assertThat(file()).content().contains("of-the-login");
        context.getBean(Tokens.class).clear("api");
        assertThat(file()).content().doesNotContain("login");
    }

    @ParameterizedTest
    @ValueSource(strings = {"file", "redis"})
    void shutdownWaitsForARefreshSoThatItsTokenIsStored(String kind) throws IOException {
        CountDownLatch asked = new CountDownLatch(1);
        identity.beforeIssuing = () -> {
            asked.countDown();
            pause(500);
        };
        properties("curfew.shutdown-grace-period=20s");
        String store = store(kind);
        CompletableFuture<?> call = instance(store).get("/").sendAsync();
        awaitLatch(asked);
        call.cancel(false);
        context.close();
        CurfewClient next = instance(store);
        assertThat(next.get("/").fetch(String.class)).isEqualTo("Bearer a1");
        identity.revoke();
        assertThat(next.get("/").fetch(String.class))
                .as("only the rotated refresh token gets this one")
                .isEqualTo("Bearer a2");
    }

    @Test
    void noRefreshTokenIsSpentWhileRedisStopsAndARestartEndsThat() throws IOException {
        String store = store("redis");
        List<Throwable> outcome = new CopyOnWriteArrayList<>();
        setUp(application -> application.registerBean(
                "closing",
                Lifecycle.class,
                () -> new Lifecycle() {
                    @Override
                    public void start() {}

                    @Override
                    public void stop() {
                        if (outcome.isEmpty()) {
                            outcome.add(catchThrowable(application
                                    .getBean("api", CurfewClient.class)
                                    .get("/")::send));
                        }
                    }

                    @Override
                    public boolean isRunning() {
                        return true;
                    }
                },
                definition -> definition.setDependsOn("redis")));
        CurfewClient api = instance(store);
        context.stop();
        assertThat(outcome.get(0)).isInstanceOf(TokenRefreshException.class).hasMessageContaining("is stopping");
        assertThat(tokens.count()).isZero();
        context.start();
        assertThat(api.get("/").fetch(String.class)).isEqualTo("Bearer a1");
    }

    @ParameterizedTest
    @ValueSource(strings = {"api", "other"})
    void clientsThatShareATokenMustAgreeOnItsStore(String stored) {
        properties("curfew.clients.other.base-url=" + upstream.url(), "curfew.clients." + stored + "." + inFile());
        assertThatThrownBy(this::instance).hasMessageContainingAll("auth.store", "shares its token", "api", "other");
    }

    @Test
    void removingAClientDuringItsFirstRefreshDoesNotLoseTheToken() {
        CountDownLatch removed = new CountDownLatch(1);
        CountDownLatch asked = identity.holdUntil(removed);
        CurfewClient api = instance(inFile());
        failure(StatusException.class, api.get("/").header("Authorization", "own")); // leaves a connection to watch
        CompletableFuture<?> call = api.get("/").sendAsync();
        awaitLatch(asked);
        CurfewClients clients = context.getBean(CurfewClients.class);
        clients.remove("api");
        assertThat(call).failsWithin(Duration.ofSeconds(20));
        eventually(() -> assertThat(upstream.openConnections()).isZero());
        removed.countDown();
        assertThat(clients.create("api", Map.of("base-url", upstream.url(), "auth.store.path", file().toString()))
                        .get("/")
                        .fetch(String.class))
                .isEqualTo("Bearer a1");
    }

    @ParameterizedTest
    @ValueSource(strings = {"token-source=source", "oauth2.refresh-token=r0", "oauth2.client-secret=s"})
    void clientsOfOneSourceMustAgreeOnItsKey(String source) {
        bean("source", TokenSource.class, previous -> Token.of("t"));
        properties(
                "curfew.defaults.base-url=" + upstream.url(),
                "curfew.defaults.auth." + source,
                "curfew.defaults." + inFile());
        if (source.startsWith("oauth2")) {
            properties(
                    "curfew.defaults.auth.oauth2.token-url=" + tokens.url(),
                    "curfew.defaults.auth.oauth2.client-id=shop");
        }
        assertThatThrownBy(() -> start("curfew.clients.a.auth.store.key=one", "curfew.clients.b.auth.store.key=two"))
                .hasMessageContainingAll("shares its token", "(key one)", "(key two)");
    }

    @Test
    void aRotatedTokenInMemoryOutlivesItsClient() {
        instance().get("/").send();
        CurfewClients clients = context.getBean(CurfewClients.class);
        clients.remove("api");
        eventually(() -> assertThat(upstream.openConnections()).isZero());
        identity.revoke();
        assertThat(clients.create("api", Map.of("base-url", upstream.url()))
                        .get("/")
                        .fetch(String.class))
                .isEqualTo("Bearer a2");
    }
}
