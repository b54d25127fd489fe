package dev.curfew;

import static dev.curfew.support.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.auth.TokenSource;
import dev.curfew.support.Locales;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.springframework.boot.actuate.autoconfigure.endpoint.EndpointAutoConfiguration;
import org.springframework.boot.actuate.endpoint.InvocationContext;
import org.springframework.boot.actuate.endpoint.OperationType;
import org.springframework.boot.actuate.endpoint.SecurityContext;
import org.springframework.boot.actuate.endpoint.invoke.convert.ConversionServiceParameterValueMapper;
import org.springframework.boot.actuate.endpoint.web.EndpointMediaTypes;
import org.springframework.boot.actuate.endpoint.web.ExposableWebEndpoint;
import org.springframework.boot.actuate.endpoint.web.WebOperation;
import org.springframework.boot.actuate.endpoint.web.annotation.WebEndpointDiscoverer;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.health.contributor.HealthIndicator;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class ActuatorTest extends Rig {

    @ImportAutoConfiguration(EndpointAutoConfiguration.class)
    static class Actuator {}

    @Test
    void theEndpointShowsSettingsChainAndStateWithoutSecrets() {
        register(Actuator.class);
        properties("management.endpoints.web.exposure.include=curfew");
        bean("tenant", Interceptor.class, (request, chain) -> chain.proceed(request));
        Server tokens = server(request -> request.json("{\"access_token\":\"MARKER\",\"expires_in\":600}"));
        client(
                        okServer().url() + "?k=MARKER",
                        "auth.oauth2.token-url=" + tokens.url(),
                        "auth.oauth2.client-id=a",
                        "auth.oauth2.client-secret=MARKER",
                        "headers.X-Key=MARKER",
                        "headers.Accept-Language=de",
                        "method-headers.post.X-Key=MARKER",
                        "query.k=MARKER",
                        "circuit-breaker.enabled=true",
                        "call-timeout=2s",
                        "proxy.url=u:MARKER@127.0.0.1:1",
                        "proxy.no-proxy=*")
                .get("/")
                .send();
        ExposableWebEndpoint endpoint = new WebEndpointDiscoverer(
                        context,
                        new ConversionServiceParameterValueMapper(),
                        EndpointMediaTypes.DEFAULT,
                        List.of(),
                        List.of(),
                        List.of(),
                        List.of(),
                        List.of())
                .getEndpoints()
                .iterator()
                .next();
        assertThat(endpoint.getOperations())
                .hasSize(2)
                .allMatch(operation -> operation.getType() == OperationType.READ);
        WebOperation all = endpoint.getOperations().stream()
                .filter(operation -> operation.getRequestPredicate().getPath().equals("curfew"))
                .findFirst()
                .orElseThrow();
        JsonNode api = JsonMapper.shared()
                .valueToTree(Locales.withDefault(
                        Locales.ARABIC_DIGITS, () -> all.invoke(new InvocationContext(SecurityContext.NONE, Map.of()))))
                .at("/clients/api");
        assertThat(api.toString())
                .doesNotContain("MARKER")
                .contains(
                        "\"call-timeout\":\"2000ms\"",
                        "\"max-response-size\":\"33554432B\"",
                        "\"pool.max-connections\":200",
                        "\"params.arrays\":\"repeat\"",
                        "\"Accept-Language\":\"de\"",
                        "{\"post\":{\"X-Key\":\"***\"}}",
                        "\"circuitBreaker\":\"closed\"",
                        "\"idle\":1",
                        "[\"interceptor tenant\",\"breaker\",\"auth\",\"attempt\",\"origin\",\"redirect\",\"transfer\",\"transport\"]");
        assertThat(Instant.parse(api.at("/token/expiresAt").stringValue())).isAfter(Instant.now());
    }

    @Test
    void healthIsOptIn() {
        Server server = server(request -> request.reply(500, ""));
        client(server);
        assertThat(context.getBeanNamesForType(HealthIndicator.class)).isEmpty();
        properties("management.health.curfew.enabled=true");
        CurfewClient api = client(server, "circuit-breaker.minimum-number-of-calls=1");
        assertThat(context.getBean(HealthIndicator.class).health().getStatus().getCode())
                .isEqualTo("UP");
        failure(StatusException.class, api.get("/"));
        assertThat(health()).isEqualTo("DOWN {api=circuit open}");
    }

    private String health() {
        return context.getBean(HealthIndicator.class).health().toString();
    }

    // A load balancer sends a sick instance no traffic, so recovery cannot wait for a call.
    @Test
    void healthRecoversFromAnOpenCircuitWithoutACall() {
        properties("management.health.curfew.enabled=true");
        Server server = server(request -> request.reply(request.target().equals("/good") ? 200 : 500, ""));
        CurfewClient api = client(
                server,
                "circuit-breaker.minimum-number-of-calls=1",
                "circuit-breaker.permitted-calls-in-half-open-state=1",
                "circuit-breaker.wait-duration-in-open-state=2s");
        failure(StatusException.class, api.get("/"));
        assertThat(health()).isEqualTo("DOWN {api=circuit open}");
        eventually(() -> assertThat(health()).isEqualTo("UP {api=up}"));
        assertThat(server.count()).isOne();
        assertThat(api.get("/good").send().status())
                .as("the trial call is still to be had")
                .isEqualTo(200);
    }

    @Test
    void healthRecoversFromAFailedRefreshWithoutACall() {
        properties("management.health.curfew.enabled=true");
        bean("source", TokenSource.class, previous -> {
            throw new IllegalStateException("down");
        });
        CurfewClient api = client(okServer(), "auth.token-source=source", "auth.refresh.timeout=2s");
        failure(TokenRefreshException.class, api.get("/"));
        assertThat(health()).isEqualTo("DOWN {api=token refresh failing}");
        eventually(() -> assertThat(health()).isEqualTo("UP {api=up}"));
    }
}
