package dev.curfew.auth;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.inParallel;
import static dev.curfew.support.Waits.pause;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.curfew.CurfewClient;
import dev.curfew.CurfewClients;
import dev.curfew.Deadline;
import dev.curfew.Response;
import dev.curfew.StatusException;
import dev.curfew.TokenRefreshException;
import dev.curfew.support.Server;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CredentialsTest extends SourceRig {

    @Test
    void aServerCanHandOverANewToken() {
        CurfewClient api = client(
                server(request ->
                        request.reply(200, request.header("Authorization"), "X-Next: Bearer next" + request.number())),
                "auth.refresh.response-header=X-Next");
        assertThat(Stream.generate(() -> api.get("/").fetch(String.class)).limit(3))
                .containsExactly("Bearer t1", "Bearer next1", "Bearer next2");
    }

    @Test
    void aRevalidationCanHandOverATokenToo() {
        Server server =
                server(request -> request.replyUnlessKnown("same", request.number() == 2 ? "X-Next: next" : "X: none"));
        CurfewClient api = client(server, "auth.refresh.response-header=X-Next", "cache.enabled=true");
        assertThat(Stream.generate(() -> api.get("/").send(String.class).fromCache())
                        .limit(3))
                .containsExactly(false, true, false);
        assertThat(server.last().header("Authorization")).isEqualTo("Bearer next");
    }

    @Test
    void clientsShareASourceAndTheApplicationSetsAndClearsItsToken() {
        Server server = server(request -> request.reply(200, request.header("Authorization")));
        CurfewClients clients = start(
                "curfew.defaults.base-url=" + server.url(),
                "curfew.clients.a=",
                "curfew.clients.b=",
                "curfew.clients.open.auth.enabled=false");
        Tokens tokens = context.getBean(Tokens.class);
        assertThat(inParallel(
                        10, i -> clients.get(i % 2 == 0 ? "a" : "b").get("/").fetch(String.class)))
                .containsOnly("Bearer t1");
        eventually(() -> assertThat(events).containsExactly(new TokenRefreshedEvent(Set.of("a", "b"), Token.of("t1"))));
        tokens.set("a", Token.of("login"));
        assertThat(clients.get("b").get("/").fetch(String.class)).isEqualTo("Bearer login");
        tokens.clear("b");
        assertThat(clients.get("a").get("/").fetch(String.class)).isEqualTo("Bearer t2");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> tokens.clear("open"))
                .withMessageContaining("does not use tokens");
    }

    @Test
    void aLoginIsNotOverwrittenByARefreshUnderWay() {
        CountDownLatch issue = new CountDownLatch(1);
        CompletableFuture<Thread> refresher = new CompletableFuture<>();
        source = previous -> {
            refresher.complete(Thread.currentThread());
            awaitLatch(issue);
            return Token.of("stale");
        };
        valid = "Bearer login";
        CurfewClient api = client(api());
        CompletableFuture<String> waiting = api.get("/").fetchAsync(String.class);
        Thread thread = refresher.join();
        context.getBean(Tokens.class).set("api", Token.of("login"));
        assertThat(waiting.join()).isEqualTo("Bearer login");
        issue.countDown();
        eventually(() -> assertThat(thread.getStackTrace())
                .noneMatch(frame -> frame.getClassName().startsWith("dev.curfew")));
        assertThat(context.getBean(Tokens.class).current("api")).contains(Token.of("login"));
    }

    @Test
    void skipAuthAndAnOwnHeaderBypassAuthAndRefresh() {
        CurfewClient api = client(api());
        assertThat(failure(StatusException.class, api.get("/").skipAuth()).bodyAsString())
                .isEqualTo("null");
        assertThat(failure(StatusException.class, api.get("/").header("authorization", "mine"))
                        .bodyAsString())
                .isEqualTo("mine");
        assertThat(fetches).hasValue(0);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "basic.username=zoë basic.password=p:w | Authorization: Basic em/DqzpwOnc= | /",
                "bearer.token=abc | Authorization: Bearer abc | /",
                "api-key.value=k | X-API-Key: k | /",
                "api-key.value=k api-key.header=x_key | x_key: k | /",
                "api-key.value=a+b api-key.query=key | Connection: keep-alive | /?key=a%2Bb"
            })
    void aClientsFixedCredentialsReplaceTheDefaultKind(String settings, String header, String target) {
        Server server = okServer();
        CurfewClient api = client(
                server,
                Stream.of(settings.split(" ")).map(setting -> "auth." + setting).toArray(String[]::new));
        api.get("/").send();
        assertThat(server.last().headerLines()).contains(header);
        assertThat(server.last().target()).isEqualTo(target);
        api.get("/").skipAuth().send();
        assertThat(server.last().target() + server.last().headerLines())
                .doesNotContainIgnoringCase("key")
                .doesNotContain("Authorization");
        assertThat(fetches).hasValue(0);
    }

    @Test
    void aCallsOwnHeaderReplacesFixedCredentialsToo() {
        Server server = okServer();
        client(server, "auth.bearer.token=fixed")
                .get("/")
                .header("authorization", "mine")
                .send();
        assertThat(server.last().header("Authorization")).isEqualTo("mine");
    }

    @Test
    void anAnswerToAnEarlierTokenCannotHandOverOneThatUndoesALogin() {
        Server server = server(request -> {
            context.getBean(Tokens.class).set("api", Token.of("login"));
            request.reply(200, "", "X-Next: of-the-last-user");
        });
        client(server, "auth.refresh.response-header=X-Next").get("/").send();
        assertThat(context.getBean(Tokens.class).current("api")).contains(Token.of("login"));
    }

    @Test
    void clientsThatShareATokenEachSendItInTheirOwnWay() {
        Server server = okServer();
        CurfewClients clients = start(
                "curfew.defaults.base-url=" + server.url(), "curfew.clients.a=", "curfew.clients.b.auth.prefix=Token");
        Stream.of("a", "b", "a").forEach(name -> clients.get(name).get("/").send());
        assertThat(server.requests())
                .extracting(request -> request.header("Authorization"))
                .containsExactly("Bearer t1", "Token t1", "Bearer t1");
    }

    @Test
    void aSourceThatReturnsNullIsNamed() {
        source = previous -> null;
        assertThat(failure(TokenRefreshException.class, client(api()).get("/")))
                .hasMessageContaining("the TokenSource returned null");
    }

    @Test
    void aCallToAnotherOriginNeedsNoToken() {
        Server away = okServer();
        client(api(), "allow-absolute-urls=true").get(away.url()).send();
        assertThat(away.last().header("Authorization")).isNull();
        assertThat(fetches).hasValue(0);
    }

    @Test
    void aKeyInTheQueryStaysHomeToo() {
        Server away = okServer();
        client(api(), "allow-absolute-urls=true", "auth.api-key.value=k", "auth.api-key.query=key")
                .get(away.url())
                .send();
        assertThat(away.targets()).containsExactly("/");
    }

    @Test
    void aKeyInTheQueryIsNotInTheResponsesUrl() {
        Server server = okServer();
        Response<Void> response = client(server, "auth.api-key.value=k", "auth.api-key.query=key")
                .get("/books?page=2")
                .send();
        assertThat(server.targets()).containsExactly("/books?page=2&key=k");
        assertThat(response.uri()).hasToString(server.url() + "/books?page=2");
    }

    @Test
    void anotherOriginsParameterOfThatNameStaysInTheResponsesUrl() {
        String away = okServer().url() + "/file?key=theirs";
        CurfewClient api = client(
                server(request -> request.reply(302, "", "Location: " + away)),
                "auth.api-key.value=k",
                "auth.api-key.query=key");
        assertThat(api.get("/").send().uri()).hasToString(away);
    }

    @ParameterizedTest
    @CsvSource({"auth.token-source=source, Authorization", "auth.api-key.value=k, X-API-Key"})
    void anInterceptorsHeaderReplacesTheCredentials(String setting, String header) {
        Server server = okServer();
        CurfewClient api = client(server, setting);
        api.intercept((request, chain) -> chain.proceed(request.withHeader(header, "mine")));
        api.get("/").send();
        assertThat(server.last().header(header)).isEqualTo("mine");
        assertThat(fetches).hasValue(0);
    }

    @Test
    void aServerThatEchoesTheTokenDoesNotTakeItsExpiry() {
        Token expiring = Token.of("t").withExpiresIn(Duration.ofHours(1));
        source = previous -> expiring;
        client(server(request -> request.reply(200, "", "X-Next: t")), "auth.refresh.response-header=X-Next")
                .get("/")
                .send();
        assertThat(context.getBean(Tokens.class).current("api")).contains(expiring);
    }

    @ParameterizedTest
    @CsvSource({"1m, true", "0, false"})
    void aSourceRunsInsideTheRefreshsDeadlineIfThereIsOne(String timeout, boolean limited) {
        source = previous -> {
            pause(100); // long enough for a limit of zero to fire, if it were one
            return Token.of("limited-" + Deadline.current().isPresent());
        };
        valid = "Bearer limited-" + limited;
        assertThat(client(api(), "auth.refresh.timeout=" + timeout).get("/").fetch(String.class))
                .isEqualTo(valid);
    }

    @Test
    void aHeaderInTheDefaultsDoesNotStandInForAClientsAuth() {
        properties("curfew.defaults.headers.Authorization=of another client");
        assertThat(client(api()).get("/").fetch(String.class)).isEqualTo(valid);
    }

    @Test
    void aCallCanLeaveOutTheKeyByItsHeaderOrByItsOwnAuthorization() {
        Server server = okServer();
        CurfewClient api = client(server, "auth.api-key.value=k");
        api.get("/").header("X-API-Key", null).send();
        api.get("/").header("Authorization", "mine").send();
        assertThat(server.requests())
                .map(request -> request.header("X-API-Key"))
                .containsExactly(null, null);
    }

    @Test
    void thePasswordInACallsUrlGoesToItsOrigin() {
        Server away = okServer();
        client(api(), "allow-absolute-urls=true")
                .get(away.url().replace("//", "//u:p@"))
                .send();
        assertThat(away.last().header("Authorization")).isEqualTo("Basic dTpw");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"basic.username=u", "bearer.token=t", "api-key.value=k", "api-key.value=k api-key.query=key"})
    void aClientCanOptOutOfFixedCredentials(String settings) {
        Server server = okServer();
        properties("curfew.defaults.auth.token-source=");
        Stream.of(settings.split(" ")).forEach(setting -> properties("curfew.defaults.auth." + setting));
        client(server, "auth.enabled=false").get("/").send();
        assertThat(server.last().target() + server.last().headerLines())
                .doesNotContainIgnoringCase("key", "Authorization");
    }
}
