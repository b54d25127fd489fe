package dev.curfew;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import dev.curfew.auth.Token;
import dev.curfew.support.Gzip;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;
import org.springframework.boot.restclient.autoconfigure.RestClientAutoConfiguration;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class LoggingTest extends Rig {

    @ParameterizedTest
    @CsvSource({"none, 0", "basic, 1", "headers, 2", "body, 3"})
    void eachLoggingLevelAddsToTheLast(String level, int parts, CapturedOutput output) {
        client(okServer(), "logging.level=" + level).post("/logged").body(DUNE).fetch(Book.class);
        assertThat(Stream.of("<-- 200 POST", "Content-Type: application/json", "bytes: " + BOOK)
                        .map(output.getAll()::contains))
                .containsExactly(parts > 0, parts > 1, parts > 2);
    }

    @Test
    void theLogIsCappedEscapedAndLeavesAStreamToItsReader(CapturedOutput output) throws IOException {
        CurfewClient api = client(
                server(request -> request.endless(200, 20, "Content-Type: text/plain")),
                "logging.level=body",
                "logging.max-body-size=8B");
        try (InputStream body =
                api.post("/").body("a\r\nFAKE\u001b and more").stream().body()) {
            assertThat(body.readNBytes(3)).asString(UTF_8).isEqualTo("xxx");
        }
        assertThat(output)
                .contains("a\\r\\nFAKE\\u001b...", "body of 3 bytes: xxx...")
                .doesNotContain("and more");
    }

    @Test
    void noSecretShowsInAnyMessageOrLog(CapturedOutput output) {
        Server server = server(request -> {
            if (request.target().startsWith("/drop")) {
                request.reset();
            }
            request.reply(
                    403,
                    "{\"user\":{\"password\":\"MARKER\",\"tokens\":[\"MARKER\"]},\"ok\":1}",
                    "Content-Type: application/json",
                    "Set-Cookie: s=MARKER",
                    "Location: /?code=MARKER");
        });
        CurfewClient api =
                client(server.url().replace("//", "//u:MARKER@"), "logging.level=body", "headers.X-Odd=MARKER");
        api.intercept((request, chain) -> {
            System.out.println(request);
            return chain.proceed(request);
        });
        for (String path : List.of("/forbidden", "/drop")) {
            Call call = api.post(path + "?api_key=MARKER")
                    .header("Authorization", "Bearer MARKER")
                    .header("Cookie", "s=MARKER")
                    .form(Map.of("client_secret", "MARKER"));
            assertThat(stackTrace(failure(CurfewException.class, call))
                            + call
                            + api
                            + Token.of("MARKER").withRefreshToken("MARKER"))
                    .doesNotContain("MARKER");
        }
        assertThat(output)
                .contains("\"ok\":1", "client_secret=***", "<-- failed")
                .doesNotContain("MARKER");
    }

    @ParameterizedTest
    @ValueSource(strings = {"cache.enabled=false", "cache.enabled=true", "proxy.url=u:MARKER@127.0.0.1:%s"})
    void noSecretShowsInTheLogsOfTheLibrariesBelow(String setting, CapturedOutput output) {
        Server server = server(request -> request.reply(200, "", "Set-Cookie: s=MARKER"));
        CurfewClient api = client(
                server,
                setting.formatted(server.port()),
                "cookies.enabled=true",
                "auth.api-key.query=key",
                "auth.api-key.value=MARKER");
        Logger root = (Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME);
        Level before = root.getLevel();
        root.setLevel(Level.TRACE);
        try {
            api.get("/first?a=MARKER").header("X-Odd", "MARKER").fetch(String.class);
            api.post("/second").form(Map.of("password", "MARKER")).send();
        } finally {
            root.setLevel(before);
        }
        assertThat(server.targets().get(0)).endsWith("/first?a=MARKER&key=MARKER");
        assertThat(output).contains("MainClientExec", "/second").doesNotContain("MARKER");
    }

    @Test
    void theEffectOnOtherRestClientsIsLoggedWhenItApplies(CapturedOutput output) {
        start();
        register(RestClientAutoConfiguration.class);
        start("spring.http.clients.imperative.factory=jdk");
        assertThat(output).doesNotContain("Apache's defaults");
        start();
        assertThat(output).containsOnlyOnce("spring.http.clients.imperative.factory");
    }

    @Test
    void headersThatHelpAndHoldNoSecretAreShown(CapturedOutput output) {
        client(
                        server(request -> request.reply(
                                201, "", "Retry-After: 7", "X-RateLimit-Remaining: 3", "Location: /books/7?key=k")),
                        "logging.level=headers")
                .post("/")
                .header("X-Request-Id", "r1")
                .body("not for this level")
                .send();
        assertThat(output)
                .contains(
                        "X-Request-Id: r1", "Retry-After: 7", "X-RateLimit-Remaining: 3", "Location: /books/7?key=***")
                .doesNotContain("body of");
    }

    private static void assertLoggedBothWays(CapturedOutput output, String ending) {
        assertThat(output.getOut().lines())
                .filteredOn(line -> line.endsWith(ending))
                .hasSize(2);
    }

    private void echo(String type, String body) {
        client(server(request -> request.reply(200, body, "Content-Type: " + type)), "logging.level=body")
                .post("/")
                .header("Content-Type", type)
                .body(body.getBytes(UTF_8))
                .fetch(String.class);
    }

    @Test
    void aBodyWithoutATypeIsOnlyCounted(CapturedOutput output) {
        client(server(request -> request.reply(200, "MARKER")), "logging.level=body")
                .get("/")
                .fetch(String.class);
        assertThat(output).contains("body of 6 bytes").doesNotContain("MARKER");
    }

    @Test
    void aCompressedBodyIsOnlyCounted(CapturedOutput output) {
        byte[] packed = Gzip.of(BOOK.getBytes(UTF_8));
        Server server = server(
                request -> request.reply(200, packed, "Content-Type: application/json", "Content-Encoding: gzip"));

        client(server, "logging.level=body", "decompress=false")
                .post("/")
                .header("Content-Type", "application/json")
                .header("Content-Encoding", "gzip")
                .body(packed)
                .fetch(byte[].class);

        assertLoggedBothWays(output, "body of " + packed.length + " bytes");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "image/png",
                "application/yaml",
                "text/yaml",
                "text/x-yaml; charset=utf-8",
                "text/csv",
                "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
                "multipart/form-data; boundary=a7XmL",
                "multipart/related; boundary=b; type=\"application/json\"",
                "application/octet-stream; name=keys.json"
            })
    void aBodyWhoseSecretsCannotBeFoundIsOnlyCounted(String type, CapturedOutput output) {
        echo(type, "password: MARKER");
        assertLoggedBothWays(output, "body of 16 bytes");
        assertThat(output).doesNotContain("MARKER");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "text/plain",
                "Text/HTML ; charset=utf-8",
                "text/event-stream",
                "text/javascript",
                "text/xml",
                "application/soap+xml;charset=utf-8",
                "application/problem+json",
                "application/x-ndjson",
                "application/x-amz-json-1.1",
                "application/x-www-form-urlencoded"
            })
    void aTextBodyIsShownBothWays(String type, CapturedOutput output) {
        echo(type, "shown");
        assertLoggedBothWays(output, "bytes: shown");
    }

    @Test
    void theApplicationsOwnExceptionIsLoggedWithoutItsMessage(CapturedOutput output) {
        bean("transport", Transport.class, (request, ended) -> {
            throw new IllegalStateException("MARKER");
        });
        failure(
                IllegalStateException.class,
                client(okServer(), "logging.level=basic").get("/"));
        assertThat(output).contains("<-- failed", "IllegalStateException").doesNotContain("MARKER");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {"password":"a,}\\"MARKER","ok":1}                    | {"password":"***","ok":1}
            {"auth":{"a":[1,{"b":"MARKER"}],"c":"MARKER"},"ok":1} | {"auth":"***","ok":1}
            {"author":"Herbert","token" : 123}                    | {"author":"Herbert","token" : "***"}
            {"password":"[MARKER","ok":1}                         | {"password":"***","ok":1}
            {"ok":1,"secret":"MARKER cut o                        | {"ok":1,"secret":"***"
            {"next":"/a?page=2&token=MARKER"}                     | {"next":"/a?page=2&token=***"}
            pwd="MARKER"&key="MARKER"                             | pwd="***"&key="***"
            code=MARKER&state=ok&user%5Bpwd%5D=MARKER             | code=***&state=ok&user%5Bpwd%5D=***
            <a><w:Password t="x">MARKER</w:Password><b>ok</b></a> | <a><w:Password t="x">***</w:Password><b>ok</b></a>
            <pwd><![CDATA[a<MARKER]]></pwd><b>ok</b>              | <pwd>***</pwd><b>ok</b>
            <credentials><value>MARKER</value></credentials><b/>  | <credentials>***</credentials><b/>
            <token/><b>ok</b><token>MARKER cut o                  | <token/><b>ok</b><token>***
            <login user="ok" password="a MARKER"/>                | <login user="ok" password="***"/>
            <login pwd = 'a MARKER' user='ok'/>                   | <login pwd = "***" user='ok'/>
            <a href="/b?key=MARKER" secret="MARKER cut o          | <a href="/b?key=***" secret="***"
            """)
    void aValueIsMaskedByItsName(String body, String logged, CapturedOutput output) {
        client(okServer(), "logging.level=body").post("/").body(body).send();
        assertThat(output).contains("bytes: " + logged + System.lineSeparator()).doesNotContain("MARKER");
    }
}
