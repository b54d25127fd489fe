package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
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
}
