package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.InputStream;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.http.HttpMethod;

class RedirectsTest extends Rig {

    private Server redirecting(int status, String location) {
        return server(request -> request.reply(request.number() == 1 ? status : 200, "", "Location: " + location));
    }

    @ParameterizedTest
    @CsvSource({
        "POST, 301, GET",
        "POST, 302, GET",
        "POST, 303, GET",
        "POST, 307, POST",
        "POST, 308, POST",
        "PUT, 302, PUT",
        "PUT, 303, GET"
    })
    void methodsAndBodiesChangeAsInABrowser(String method, int status, String then) {
        Server server = redirecting(status, "/next");
        Response<Void> response = client(server, "auth.bearer.token=t", "headers.X-Api-Key=k")
                .request(HttpMethod.valueOf(method), "/")
                .body(DUNE)
                .send();
        assertThat(response.uri()).hasPath("/next");
        assertThat(server.last().method()).isEqualTo(then);
        assertThat(server.last().text()).isEqualTo(then.equals("GET") ? "" : BOOK);
        assertThat(server.last().headerLines())
                .contains("Authorization: Bearer t", "X-Api-Key: k")
                .filteredOn(line -> line.startsWith("Content-"))
                .hasSize(then.equals("GET") ? 0 : 2);
    }

    @ParameterizedTest
    @CsvSource({
        "'#top', /a/b?old=1",
        "., /a/",
        "c/.., /a/",
        "./c/../../../d, /d",
        "c, /a/c",
        "../c?x=1#f, /c?x=1",
        "?page=2, /a/b?page=2",
        "/é x|y, /%C3%A9%20x%7Cy",
        "/a%2Fb, /a%2Fb"
    })
    void locationsAreResolvedAsLinksAre(String location, String target) {
        Server server = redirecting(302, location);
        client(server).get("/a/b?old=1").send();
        assertThat(server.last().target()).isEqualTo(target);
    }

    @Test
    void onlyHarmlessHeadersCrossToAnotherOrigin() {
        Server away = okServer();
        CurfewClient api = client(redirecting(302, away.url()), "auth.bearer.token=secret", "headers.X-Api-Key=secret");
        api.intercept(
                Interceptor.perAttempt((request, chain) -> chain.proceed(request.withHeader("X-Signature", "secret"))));
        api.get("/")
                .header("Cookie", "a=secret")
                .header("Host", "secret.test")
                .header("Accept-Language", "de")
                .send();
        assertThat(away.last().headerLines())
                .contains("Accept-Language: de")
                .noneMatch(line -> line.contains("secret"));
    }

    @Test
    void unusableRedirectsAreNamed() {
        Server loop = server(request -> request.reply(307, "", "Location: /"));
        assertThat(failure(
                        InvalidResponseException.class,
                        client(loop, "max-redirects=2").get("/")))
                .hasMessageContaining("max-redirects");
        assertThat(loop.count()).isEqualTo(3);
        assertThat(failure(
                                StatusException.class,
                                client(loop, "max-redirects=0").get("/"))
                        .status())
                .isEqualTo(307);
        assertThat(failure(
                        InvalidResponseException.class, client(loop).post("/").body(InputStream.nullInputStream())))
                .hasMessageContaining("stream");
        for (String location : List.of("ftp://127.0.0.1/x", "http://[bad/", "mailto:a@b.test", "file:/tmp/x")) {
            assertThat(failure(
                                    InvalidResponseException.class,
                                    client(redirecting(302, location)).get("/"))
                            .status())
                    .isEqualTo(302);
        }
    }

    @Test
    void httpsToHttpIsRefusedUnlessAllowed() {
        Server plain = okServer();
        Server secure = tlsServer(request -> request.reply(302, "", "Location: " + plain.url()));
        assertThat(failure(
                        InvalidResponseException.class,
                        client(secure, "ssl.bundle=test").get("/")))
                .hasMessageContaining("allow-insecure-redirects");
        assertThat(plain.count()).isZero();
        assertThat(client(secure, "ssl.bundle=test", "allow-insecure-redirects=true")
                        .get("/")
                        .fetch(Book.class))
                .isEqualTo(DUNE);
    }

    @Test
    void anEndlessRedirectBodyDoesNotHoldTheOnlyConnection() {
        CurfewClient api = client(
                server(request -> {
                    if (request.target().equals("/old")) {
                        request.endless(302, 0, "Location: /new");
                    }
                    request.json(BOOK);
                }),
                "pool.max-connections=1",
                "call-timeout=10s");
        assertThat(api.get("/old").fetch(Book.class)).isEqualTo(DUNE);
    }

    @Test
    void aHeadStaysAHeadAndTlsMayRedirectToTls() {
        Server server = tlsServer(request -> request.reply(request.number() == 1 ? 303 : 200, "", "Location: /new"));
        client(server, "ssl.bundle=test").request(HttpMethod.HEAD, "/old").send();
        assertThat(server.last().method() + " " + server.last().target()).isEqualTo("HEAD /new");
    }

    @Test
    void aLocationWithoutASchemeKeepsTheRequests() {
        Server away = okServer();
        client(redirecting(302, away.url().substring("http:".length()) + "/there"))
                .get("/")
                .send();
        assertThat(away.targets()).containsExactly("/there");
    }
}
