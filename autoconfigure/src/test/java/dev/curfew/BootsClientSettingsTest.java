package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.http.client.FilteredHostException;
import org.springframework.boot.http.client.InetAddressFilter;
import org.springframework.boot.http.client.autoconfigure.HttpClientAutoConfiguration;
import org.springframework.boot.http.client.autoconfigure.imperative.ImperativeHttpClientAutoConfiguration;
import org.springframework.boot.restclient.autoconfigure.RestClientAutoConfiguration;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;
import org.springframework.web.client.RestClient;

/** What an application has set for all of Boot's clients, beside a client of Curfew's. */
@ExtendWith(OutputCaptureExtension.class)
class BootsClientSettingsTest extends Rig {

    private static final String WARNING = "do not guard the clients";

    @ImportAutoConfiguration({
        HttpClientAutoConfiguration.class,
        ImperativeHttpClientAutoConfiguration.class,
        RestClientAutoConfiguration.class
    })
    static class BootsClients {}

    static class FilterForAll {

        @Bean
        InetAddressFilter outside() {
            return InetAddressFilter.externalAddresses();
        }
    }

    static class FilterByName {

        @Bean(defaultCandidate = false)
        InetAddressFilter outside() {
            return InetAddressFilter.externalAddresses();
        }
    }

    @Test
    void clientsThatBootsFilterDoesNotGuardAreNamed(CapturedOutput output) {
        register(BootsClients.class, FilterForAll.class);
        properties("curfew.clients.previews.address-filter=external");
        Server server = okServer();
        assertThat(client(server).get("/").send().status()).isEqualTo(200);
        assertThatThrownBy(() -> bootsStatusOf(server)).isInstanceOf(FilteredHostException.class);
        assertThat(output)
                .containsOnlyOnce("beans [outside] " + WARNING + " [api]. Set curfew.defaults.address-filter");
    }

    @Test
    void theWarningsAdviceGuardsEveryClient(CapturedOutput output) {
        register(BootsClients.class, FilterForAll.class);
        properties("curfew.defaults.address-filter=outside");
        assertFiltered(client(okServer()));
        assertThat(output).doesNotContain(WARNING);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "curfew.defaults.address-filter=",
                "curfew.clients.api.address-filter=",
                "curfew.clients.previews.address-filter=outside"
            })
    void aClientLeftUnguardedOnPurposeIsNotWarnedOf(String choice, CapturedOutput output) {
        register(BootsClients.class, FilterForAll.class);
        properties(choice);
        assertThat(client(okServer()).get("/").send().status()).isEqualTo(200);
        assertThat(output).doesNotContain(WARNING);
    }

    @Test
    void aFilterThatIsNoDefaultCandidateGuardsOnlyWhoNamesIt(CapturedOutput output) {
        register(BootsClients.class, FilterByName.class);
        Server server = okServer();
        assertThat(client(server).get("/").send().status()).isEqualTo(200);
        assertFiltered(client(server, "address-filter=outside"));
        assertThat(bootsStatusOf(server)).isEqualTo(200);
        assertThat(output).doesNotContain(WARNING);
    }

    @Test
    void bootsPropertiesAreForItsOwnClients() {
        register(BootsClients.class);
        properties("spring.http.clients.redirects=dont-follow");
        Server server =
                server(request -> request.reply(request.target().equals("/") ? 302 : 200, "", "Location: /next"));
        assertThat(client(server).get("/").send().status()).isEqualTo(200);
        assertThat(bootsStatusOf(server)).isEqualTo(302);
    }

    private int bootsStatusOf(Server server) {
        return context.getBean(RestClient.Builder.class)
                .build()
                .get()
                .uri(server.url())
                .retrieve()
                .toBodilessEntity()
                .getStatusCode()
                .value();
    }

    private void assertFiltered(CurfewClient api) {
        assertThat(failure(CallRejectedException.class, api.get("/")).reason())
                .isEqualTo(CallRejectedException.Reason.FILTERED_ADDRESS);
    }
}
