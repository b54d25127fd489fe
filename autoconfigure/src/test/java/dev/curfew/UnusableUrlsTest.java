package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.curfew.support.Rig;
import java.util.List;
import java.util.Map;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A password that is not encoded spoils its URL, and then nothing in the URL says where the password ends. */
class UnusableUrlsTest extends Rig {

    private static String refusal(ThrowingCallable mistake) {
        Throwable refusal =
                assertThatIllegalArgumentException().isThrownBy(mistake).actual();
        assertThat(stackTrace(refusal)).doesNotContain("Xq7", "Zk9");
        return refusal.getMessage();
    }

    @ParameterizedTest
    @ValueSource(strings = {"Xq7/Zk9", "Xq7?Zk9", "Xq7#Zk9", "Xq7\\Zk9", "Xq7//Zk9", "Xq7/@Zk9"})
    void aPasswordWithADelimiterIsNotShown(String password) {
        String url = "http://shop:" + password + "@127.0.0.1:1";
        CurfewClients clients = start("curfew.clients.api=");
        CurfewClient api = clients.get("api");
        assertThat(List.of(
                        refusal(() -> api.get(url)),
                        refusal(() -> api.derive(overrides -> overrides.baseUrl(url))),
                        refusal(() -> clients.create("a", Map.of("base-url", url))),
                        refusal(() -> clients.create("b", Map.of("proxy.url", url))),
                        refusal(() -> clients.create("c", Map.of("auth.oauth2.token-url", url)))))
                .allSatisfy(message -> assertThat(message).contains("'http://***", "percent-encoded"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"Xq7", "Xq7/Zk9", "Xq7?Zk9", "Xq7#Zk9"})
    void norIsOneInAUrlWithoutAScheme(String password) {
        String url = "shop:" + password + "@127.0.0.1:1";
        CurfewClients clients = start("curfew.clients.api=");
        CurfewClient api = clients.get("api");
        assertThat(refusal(() -> api.get(url).send())).contains("not an absolute URL");
        assertThat(refusal(() -> api.derive(overrides -> overrides.baseUrl(url))))
                .contains("not an absolute URL");
        assertThat(refusal(() -> clients.create("a", Map.of("base-url", url)))).contains("must start with http");
    }

    @Test
    void aProxysPasswordDoesNotPassForAPortAndPath() {
        assertThat(refusal(() -> start().create("a", Map.of("proxy.url", "http://shop:12/Xq7@127.0.0.1:1"))))
                .contains("'http://***@127.0.0.1:1'", "percent-encoded");
    }

    @Test
    void whatIsNoSecretIsStillNamed() {
        CurfewClient api = start("curfew.clients.api=").get("api");
        assertThat(refusal(() -> api.get("http://a..b/x?key=Xq7")))
                .isEqualTo("'http://a..b/x?key=***' has no valid host and port");
        assertThat(refusal(() -> api.get("/users/@me").send())).startsWith("'/users/@me' is not");
        assertThat(refusal(() -> api.get("http://a b/?to=me@example.com&key=Xq7")))
                .startsWith("'http://***'");
    }
}
