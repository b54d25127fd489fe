package dev.curfew;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.summingLong;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.curfew.support.Rig;
import dev.curfew.support.Waits;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.net.URI;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.http.client.autoconfigure.metrics.HttpClientMetricsAutoConfiguration;
import org.springframework.boot.micrometer.metrics.autoconfigure.CompositeMeterRegistryAutoConfiguration;
import org.springframework.boot.micrometer.metrics.autoconfigure.MetricsAutoConfiguration;
import org.springframework.boot.micrometer.metrics.autoconfigure.export.simple.SimpleMetricsExportAutoConfiguration;
import org.springframework.boot.micrometer.observation.autoconfigure.ObservationAutoConfiguration;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.http.HttpMethod;

/** Metrics as Actuator sets them up, with Boot's filter that drops the meters of too many paths. */
@ExtendWith(OutputCaptureExtension.class)
class BootMetricsTest extends Rig {

    private static final String LIMIT = "management.metrics.web.client.max-uri-tags";

    @ImportAutoConfiguration({
        MetricsAutoConfiguration.class,
        CompositeMeterRegistryAutoConfiguration.class,
        SimpleMetricsExportAutoConfiguration.class,
        ObservationAutoConfiguration.class,
        HttpClientMetricsAutoConfiguration.class
    })
    static class Metrics {}

    private CurfewClient measured(String... settings) {
        register(Metrics.class);
        properties(settings);
        return client(okServer());
    }

    private static void callPaths(CurfewClient client, String prefix, int count) {
        IntStream.range(0, count).forEach(i -> client.get(prefix + i).send());
    }

    private Map<String, Long> callsBy(String tag) {
        return context.getBean(MeterRegistry.class).find("http.client.requests").timers().stream()
                .collect(groupingBy(timer -> timer.getId().getTag(tag), summingLong(Timer::count)));
    }

    @Test
    void callsPastTheLimitAreStillCountedAndTheLogSaysWhyOnce(CapturedOutput log) {
        CurfewClient api = measured();
        callPaths(api, "/books/", 150);
        api.get("/books/0").send();
        assertThat(callsBy("uri")).hasSize(99).containsEntry("/books/0", 2L).containsEntry("/other", 52L);
        assertThat(log.getAll()).containsOnlyOnce(LIMIT).doesNotContain("/books/98");
    }

    @Test
    void allClientsShareTheLimitAsTheyShareTheMeter() {
        CurfewClient api = measured(
                LIMIT + "=10", "curfew.clients.shop.base-url=" + okServer().url());
        callPaths(api, "/books/", 6);
        callPaths(context.getBean(CurfewClients.class).get("shop"), "/orders/", 6);
        assertThat(callsBy("uri")).hasSize(9).containsEntry("/other", 4L);
    }

    @Test
    void aCallWithoutATemplateIsCountedWhenTheLimitIsReached() throws Exception {
        CurfewClient api = measured(LIMIT + "=3", "curfew.clients.api.allow-absolute-urls=true");
        callPaths(api, "/books/", 3);
        api.requestFactory()
                .createRequest(URI.create(okServer().url()), HttpMethod.GET)
                .execute()
                .close();
        assertThat(callsBy("uri")).isEqualTo(Map.of("/books/0", 1L, "/other", 2L, "none", 1L));
    }

    @ParameterizedTest
    @ValueSource(strings = {LIMIT + "=200", "management.metrics.web.client.maxUriTags=200"})
    void aRaisedLimitGivesMorePathsTheirOwnTag(String setting, CapturedOutput log) {
        callPaths(measured(setting), "/books/", 150);
        assertThat(callsBy("uri")).hasSize(150).doesNotContainKey("/other");
        assertThat(log.getAll()).doesNotContain(LIMIT);
    }

    @Test
    void onePathOnManyHostsIsOneTag() {
        resolveAllToLoopback();
        CurfewClient api = measured(LIMIT + "=4", "curfew.clients.api.allow-absolute-urls=true");
        int port = okServer().port();
        IntStream.range(0, 120)
                .forEach(i ->
                        api.get("http://shop" + i + ".test:" + port + "/hook").send());
        api.get("/books").send();
        assertThat(callsBy("uri")).isEqualTo(Map.of("/hook", 120L, "/books", 1L));
        assertThat(callsBy("client.name")).hasSize(101).containsEntry("other", 21L);
    }

    @Test
    void callersWhoRaceForTheLastTagsAreAllCounted() {
        CurfewClient api = measured(LIMIT + "=10");
        Waits.inParallel(32, i -> api.get("/books/" + i).send());
        assertThat(callsBy("uri")).hasSize(9).containsEntry("/other", 24L);
    }

    @Test
    void aLimitThatIsNoNumberStopsTheStartAlsoWithoutMetrics() {
        register(ObservationAutoConfiguration.class);
        properties(LIMIT + "=many");
        assertThatThrownBy(() -> client(okServer())).hasStackTraceContaining(LIMIT + ": 'many' is not a whole number");
    }

    @Test
    void bootsSwitchesTurnTheMetersOff() {
        measured("management.observations.enable.http.client=false", "management.metrics.enable.curfew.pool=false")
                .get("/books")
                .send();
        assertThat(context.getBean(MeterRegistry.class).getMeters())
                .extracting(meter -> meter.getId().getName())
                .containsExactly("curfew.calls.active");
    }
}
