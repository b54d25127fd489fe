package dev.curfew;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CookiesTest extends Rig {

    @Test
    void cookiesAreOffByDefaultAndOtherwiseStayWithTheirOrigin() {
        Server away = okServer();
        Server server = server(request -> {
            switch (request.target()) {
                case "/login" ->
                    request.reply(
                            302,
                            "",
                            "Location: /home",
                            "Set-Cookie: s=1; HttpOnly",
                            "Set-Cookie: XSRF-TOKEN=a%3D",
                            "Set-Cookie: p=1; Path=/private",
                            "Set-Cookie: t=1; Secure",
                            "Set-Cookie: d=1; Domain=other.test");
                case "/away" -> request.reply(302, "", "Location: " + away.url());
                case "/logout" -> request.reply(200, "", "Set-Cookie: s=; Max-Age=0");
                default -> request.reply(200, request.header("Cookie") + " " + request.header("X-XSRF-TOKEN"));
            }
        });
        assertThat(client(server).get("/login").fetch(String.class)).isEqualTo("null null");
        CurfewClient api = client(server, "cookies.enabled=true");
        assertThat(api.get("/login").fetch(String.class)).isEqualTo("s=1; XSRF-TOKEN=a%3D a=");
        api.get("/away").send();
        assertThat(away.last().headerLines()).noneMatch(line -> line.contains("XSRF") || line.startsWith("Cookie"));
        api.get("/logout").send();
        assertThat(api.get("/private").header("Cookie", "own=1").fetch(String.class))
                .isEqualTo("own=1; p=1; XSRF-TOKEN=a%3D a=");
    }

    @ParameterizedTest
    @ValueSource(strings = {"Wed, 31 Feb 2001 00:00:00 GMT", "Session", "-1", ""})
    void anExpiryThatIsNoDateIsIgnoredAndItsCookieKept(String expires) {
        Server server = server(request -> request.reply(200, "", "Set-Cookie: s=1; expires=" + expires + "; Path=/in"));
        CurfewClient api = client(server, "cookies.enabled=true");
        List.of("/", "/in", "/out").forEach(path -> api.get(path).send());
        assertThat(server.requests()).map(request -> request.header("Cookie")).containsExactly(null, "s=1", null);
    }

    @Test
    void theJarJoinsEveryCookieLineOfTheRequest() {
        Server server = server(request -> request.reply(200, "", "Set-Cookie: s=1", "Set-Cookie: b=old"));
        CurfewClient api = client(server, "cookies.enabled=true", "headers.Cookie=a=1");
        api.intercept((request, chain) -> chain.proceed(request.withAddedHeader("Cookie", "b=2")));
        api.get("/").send();
        api.get("/").send();
        assertThat(server.requests())
                .map(request -> request.header("Cookie"))
                .containsExactly("a=1; b=2", "a=1; b=2; s=1");
    }

    @ParameterizedTest
    @ValueSource(strings = {"\"a@b.test\"", "\"a b\\054c\"", "{\"id\":\"7\"}", "a  b", "a=b==", "\"\"", "\"open", ""})
    void aValueGoesBackAsItCame(String value) {
        Server server = server(request -> request.reply(200, "", "Set-Cookie: s = " + value + " ; Path=/"));
        CurfewClient api = client(server, "cookies.enabled=true");
        List.of("/set/here", "/elsewhere").forEach(path -> api.get(path).send());
        assertThat(server.last().header("Cookie")).isEqualTo("s=" + value);
    }

    @ParameterizedTest
    @ValueSource(strings = {"München", "Österreich", "Å", "東京"})
    void aCookieInUtf8GoesBackByteForByte(String text) {
        String bytes = new String(text.getBytes(UTF_8), ISO_8859_1);
        Server server = server(request ->
                request.reply(200, "", "Set-Cookie: " + text + "=" + text, "Set-Cookie: XSRF-TOKEN=\"" + text + "\""));
        Call call = client(server, "cookies.enabled=true").get("/");
        call.send();
        call.send();
        assertThat(server.last().header("Cookie")).isEqualTo("%1$s=%1$s; XSRF-TOKEN=\"%1$s\"".formatted(bytes));
        assertThat(server.last().header("X-XSRF-TOKEN")).isEqualTo(bytes);
    }

    @Test
    void theXsrfHeaderLacksTheQuotesOfItsCookie() {
        Server server = server(request -> request.reply(200, "", "Set-Cookie: XSRF-TOKEN=\"a==\""));
        Call call = client(server, "cookies.enabled=true").post("/");
        call.send();
        call.send();
        assertThat(List.of(server.last().header("Cookie"), server.last().header("X-XSRF-TOKEN")))
                .containsExactly("XSRF-TOKEN=\"a==\"", "a==");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            # set at          | attributes                | asked at           | sent
            a.shop.test/      | Domain=shop.test          | b.shop.test/       | true
            a.shop.test/      | domain = .SHOP.test       | shop.test/         | true
            a.shop.test/      | Domain=shop.test          | workshop.test/     | false
            a.shop.test/      | Domain=b.shop.test        | b.shop.test/       | false
            shop.test/        | HttpOnly                  | a.shop.test/       | false
            shop.test/        | Domain=                   | shop.test/         | true
            shop.test/        | Domain=                   | a.shop.test/       | false
            shop.test/        | Domain=shop.test.         | a.shop.test/       | false
            shop.test/        | Domain=test               | other.test/        | false
            localhost/        | Domain=localhost          | localhost/         | true
            127.0.0.1/        | Domain=127.0.0.1          | 127.0.0.1/         | true
            127.0.0.1/        | Domain=0.0.1              | 127.0.0.1/         | false
            # A public suffix is no site, but can be a host.
            a.co.uk/          | Domain=co.uk              | b.co.uk/           | false
            a.co.uk/          | Domain=co.uk              | co.uk/             | false
            a.co.uk./         | Domain=co.uk.             | b.co.uk./          | false
            shop.com./        | Domain=com.               | other.com./        | false
            shop.test./       | Domain=test.              | other.test./       | false
            a.shop.test./     | Domain=shop.test.         | b.shop.test./      | true
            github.io/        | HttpOnly                  | github.io/         | true
            github.io/        | Domain=github.io          | github.io/         | true
            github.io/        | Domain=github.io          | a.github.io/       | false
            shop.test/a/b     | HttpOnly                  | shop.test/a        | true
            shop.test/a/b     | HttpOnly                  | shop.test/ab       | false
            shop.test/a/b     | Path=relative             | shop.test/a/c      | true
            shop.test/a/b     | Path=                     | shop.test/c        | false
            shop.test/        | Path=/a/                  | shop.test/a/b      | true
            shop.test/        | Path=/a/                  | shop.test/a        | false
            shop.test/        | Path=/a; Path=/b          | shop.test/b        | true
            shop.test         | HttpOnly                  | shop.test          | true
            shop.test/        | Max-Age=99999999999999999999  | shop.test/     | true
            shop.test/        | Max-Age=-99999999999999999999 | shop.test/     | false
            shop.test/        | Expires=Thu, 01-Jan-70 00:00:01 GMT                | shop.test/ | false
            shop.test/        | Max-Age=600; Expires=Thu, 01 Jan 1970 00:00:00 GMT | shop.test/ | true
            shop.test/        | Max-Age=; Expires=Thu, 01 Jan 1970 00:00:00 GMT    | shop.test/ | false
            # Of an attribute that comes twice, the last that can be read counts.
            shop.test/        | Max-Age=0; Max-Age=600                             | shop.test/ | true
            shop.test/        | Max-Age=0; Max-Age=soon                            | shop.test/ | false
            shop.test/        | Expires=Thu, 01 Jan 1970 00:00:00 GMT; Expires=-1  | shop.test/ | false
            """)
    void attributesDecideWhereACookieGoes(String setAt, String attributes, String askedAt, boolean sent) {
        Server proxy = server(request -> request.reply(200, "", "Set-Cookie: s=1; " + attributes));
        CurfewClient api = start(
                        "curfew.clients.api.proxy.url=" + proxy.url(), "curfew.clients.api.cookies.enabled=true")
                .get("api");
        List.of(setAt, askedAt).forEach(url -> api.get("http://" + url).send());
        assertThat(proxy.last().header("Cookie")).isEqualTo(sent ? "s=1" : null);
    }

    @Test
    void aHostHasOneCookieOnBothDefaultPortsAndNoneOnOthers() {
        bean(
                "echo",
                Transport.class,
                (request, ended) -> RawResponse.of(200)
                        .withHeader("Set-Cookie", request.header("X-Set"))
                        .withBody("" + request.header("Cookie")));
        CurfewClient api = start("curfew.clients.api.cookies.enabled=true").get("api");
        assertThat(Stream.of(
                                api.get("http://shop.test").header("X-Set", "s=guest"),
                                api.get("https://shop.test").header("X-Set", "s=member"),
                                api.get("https://shop.test:8443"),
                                api.get("http://shop.test").header("X-Set", "s=; Max-Age=0"),
                                api.get("https://shop.test"))
                        .map(call -> call.fetch(String.class)))
                .containsExactly("null", "s=guest", "null", "s=member", "null");
    }

    @Test
    void aSecureCookieGoesOverTls() {
        Server server = tlsServer(request -> request.reply(200, "", "Set-Cookie: s=1; Secure"));
        Call call = client(server, "cookies.enabled=true", "ssl.bundle=test").get("/");
        call.send();
        call.send();
        assertThat(server.last().header("Cookie")).isEqualTo("s=1");
    }

    @Test
    void theXsrfHeaderIsOnlyForTheBaseUrlAndYieldsToTheCallsOwn() {
        Server.Handler setting =
                request -> request.reply(200, "" + request.header("X-XSRF-TOKEN"), "Set-Cookie: XSRF-TOKEN=a%0Ab");
        Server away = server(setting);
        CurfewClient api = client(server(setting), "cookies.enabled=true", "allow-absolute-urls=true");
        CurfewClient homeless = client("", "cookies.enabled=true");
        List<Call> calls = List.of(
                api.get("/"),
                api.get("/").header("X-XSRF-TOKEN", "own"),
                api.get(away.url()),
                homeless.get(away.url()));
        calls.forEach(Call::send);
        assertThat(calls).map(call -> call.fetch(String.class)).containsExactly("a%0Ab", "own", "null", "null");
    }

    @Test
    void aCookieThatCannotBeSentBackCostsNoOtherCookieOrCall() {
        Server server = server(request -> request.reply(
                200,
                "",
                "Set-Cookie: bare",
                "Set-Cookie: =nameless",
                "Set-Cookie: odd=a\u0001b",
                "Set-Cookie: long=" + "x".repeat(5000),
                "Set-Cookie: s=1"));
        Call call = client(server, "cookies.enabled=true").get("/");
        call.send();
        call.send();
        assertThat(server.last().header("Cookie")).isEqualTo("s=1");
    }

    @Test
    void aFullJarDropsItsOldestCookiesButNotForAnExpiredOne() {
        Server server = server(request -> request.reply(
                200,
                "",
                request.target().equals("/fill")
                        ? IntStream.range(0, 250)
                                .mapToObj(i -> "Set-Cookie: c" + request.number() + "-" + i + "=1; Path=/in")
                                .toArray(String[]::new)
                        : new String[] {"Set-Cookie: unknown=; Max-Age=0"}));
        CurfewClient api = client(server, "cookies.enabled=true");
        IntStream.range(0, 13).forEach(i -> api.get("/fill").send());
        api.get("/logout").send();
        api.get("/in").send();
        assertThat(server.last().header("Cookie").split("; ")).hasSize(3000).startsWith("c2-0=1");
    }
}
