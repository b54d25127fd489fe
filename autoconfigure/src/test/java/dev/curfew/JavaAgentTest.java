package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Jvm;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import io.opentelemetry.javaagent.OpenTelemetryAgent;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Tracing agents know nothing of Curfew, and instrument the HttpClient under it. */
class JavaAgentTest extends Rig {

    static final class Traced extends Rig {
        public static void main(String[] arguments) throws Throwable {
            Traced rig = new Traced();
            rig.runAndClose(() -> rig.call(arguments[0]));
        }

        private void call(String url) {
            CurfewClient api = client(url, "cache.ttl=1h");
            api.post("/orders").query("key", "hunter2").body(DUNE).send();
            api.post("/own").header("Traceparent", "stale").send();
            api.get("/kept").fetch(Book.class);
            assertThat(api.get("/kept").send(Book.class).fromCache()).isTrue();
        }
    }

    @Test
    @Timeout(240)
    void eachRequestIsOneSpanAndTellsTheServerWhich() throws Exception {
        Server server = okServer();
        Path agent = Path.of(OpenTelemetryAgent.class
                .getProtectionDomain()
                .getCodeSource()
                .getLocation()
                .toURI());
        List<String> options = List.of(
                "-javaagent:" + agent,
                "-XX:TieredStopAtLevel=1",
                "-Dotel.traces.exporter=console",
                "-Dotel.metrics.exporter=none",
                "-Dotel.logs.exporter=none",
                "-Dotel.instrumentation.common.default-enabled=false",
                "-Dotel.instrumentation.apache-httpclient.enabled=true");
        List<String> spans = Jvm.run(Traced.class, options, server.url())
                .lines()
                .filter(line -> line.contains(" CLIENT "))
                .toList();

        assertThat(spans).hasSize(3).zipSatisfy(server.requests(), (span, request) -> {
            assertThat(request.header("traceparent")).matches("00-\\w{32}-\\w{16}-\\w\\w");
            String[] ids = request.header("traceparent").split("-", -1);
            assertThat(span)
                    .contains(ids[1] + " " + ids[2])
                    .contains("url.full=" + server.url() + request.target().replaceFirst("\\?.*", ""))
                    .doesNotContain("hunter2");
        });
    }
}
