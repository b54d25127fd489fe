package dev.curfew.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.Request;
import java.net.URI;
import org.apache.hc.core5.http.HttpRequest;
import org.apache.hc.core5.http.message.BasicHttpRequest;
import org.junit.jupiter.api.Test;
import org.springframework.http.HttpMethod;

/** A real agent cannot be made to misbehave, so this adds headers as one would. */
class AgentHeadersTest {

    @Test
    void aHeaderThatCouldBreakTheHeadIsLeftOutAndFailsNoCall() {
        HttpRequest message = new BasicHttpRequest("GET", "/");
        message.addHeader("baggage", "a=b\r\nX-Admin: true");
        message.addHeader("two words", "1");
        message.addHeader("empty", null);
        message.addHeader("traceparent", "1");
        Request request = Request.of(HttpMethod.GET, URI.create("http://127.0.0.1/"));

        assertThat(Messages.withAgentHeaders(request, message).headers().headerNames())
                .containsExactly("traceparent");
    }
}
