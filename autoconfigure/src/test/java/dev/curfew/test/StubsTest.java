package dev.curfew.test;

import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.mockito.BDDMockito.given;
import static org.springframework.test.web.client.match.MockRestRequestMatchers.content;
import static org.springframework.test.web.client.match.MockRestRequestMatchers.header;
import static org.springframework.test.web.client.match.MockRestRequestMatchers.requestTo;
import static org.springframework.test.web.client.response.MockRestResponseCreators.withException;
import static org.springframework.test.web.client.response.MockRestResponseCreators.withServiceUnavailable;
import static org.springframework.test.web.client.response.MockRestResponseCreators.withSuccess;

import dev.curfew.CallTimeoutException;
import dev.curfew.CurfewClient;
import dev.curfew.Phase;
import dev.curfew.autoconfigure.CurfewAutoConfiguration;
import java.net.SocketException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.http.MediaType;
import org.springframework.test.context.bean.override.mockito.MockitoBean;

@SpringBootTest(
        classes = CurfewAutoConfiguration.class,
        webEnvironment = SpringBootTest.WebEnvironment.NONE,
        properties = {
            "curfew.defaults.base-url=http://127.0.0.1:1",
            "curfew.clients.catalog.auth.bearer.token=t",
            "curfew.clients.catalog.retry.max-retries=2",
            "curfew.clients.order-api.call-timeout=1s",
            "curfew.clients.real.call-timeout=1s"
        })
@StubClients("catalog")
class StubsTest {

    @Autowired
    CurfewStubs stubs;

    @Autowired
    CurfewClient catalog;

    @Autowired
    CurfewClient real;

    @MockitoBean("order-api")
    CurfewClient orders;

    @Test
    void theChainStillRunsOverAStubThatFails() {
        stubs.client("catalog")
                .expect(requestTo("http://127.0.0.1:1/a"))
                .andRespond(withException(new SocketException("reset")));
        stubs.client("catalog").expect(requestTo("http://127.0.0.1:1/a")).andRespond(withServiceUnavailable());
        stubs.client("catalog")
                .expect(header("Authorization", "Bearer t"))
                .andExpect(content().json("[1]"))
                .andRespond(withSuccess("ok", MediaType.TEXT_PLAIN));
        assertThat(catalog.put("/a").body(List.of(1)).fetch(String.class)).isEqualTo("ok");
        stubs.verify();
    }

    @Test
    void aDelayMeetsTheDeadline() {
        stubs.client("catalog")
                .expect(requestTo("http://127.0.0.1:1/slow"))
                .andRespond(CurfewStubs.delayed(Duration.ofMinutes(10), withSuccess()));
        stubs.client("catalog")
                .expect(requestTo("http://127.0.0.1:1/brief"))
                .andRespond(CurfewStubs.delayed(ofMillis(50), withSuccess()));
        assertThat(catalog.get("/brief").send().timings().get(Phase.WAITING)).isGreaterThanOrEqualTo(ofMillis(50));
        assertThatThrownBy(catalog.get("/slow").timeout(ofMillis(200))::send).isInstanceOf(CallTimeoutException.class);
    }

    @Test
    void verifyingFindsMissedAndUnexpectedRequests() {
        stubs.client("catalog").expect(requestTo("/never")).andRespond(withSuccess());
        assertThatThrownBy(stubs::verify).isInstanceOf(AssertionError.class);
        stubs.reset();
        assertThatThrownBy(catalog.get("/surprise")::send)
                .isInstanceOf(AssertionError.class)
                .hasMessageContaining("/surprise");
        assertThatThrownBy(stubs::verify).isInstanceOf(AssertionError.class);
    }

    @RepeatedTest(2)
    void anExpectationEndsWithItsTest() {
        assertThatCode(stubs::verify).doesNotThrowAnyException();
        stubs.client("catalog").expect(requestTo("/never")).andRespond(withSuccess());
    }

    @Test
    void oneClientCanBeMockedWhileAnotherStaysReal(@Autowired CurfewClient orderApi) {
        given(orders.name()).willReturn("mock");
        assertThat(List.of(orderApi.name(), real.name())).containsExactly("mock", "real");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> stubs.client("real"))
                .withMessageContaining("not stubbed");
    }
}
