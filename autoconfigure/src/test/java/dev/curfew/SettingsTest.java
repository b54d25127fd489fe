package dev.curfew;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.curfew.autoconfigure.CurfewAutoConfiguration;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.env.PropertiesPropertySourceLoader;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.FileSystemResource;

@ExtendWith(OutputCaptureExtension.class)
class SettingsTest extends Rig {

    private final Server server = okServer();

    @TempDir
    Path directory;

    private Path file(String name, String text, Charset charset) throws IOException {
        Path file = Files.writeString(directory.resolve(name), text.replace("URL", server.url()), charset);
        (name.endsWith(".yml") ? new YamlPropertySourceLoader() : new PropertiesPropertySourceLoader())
                .load(name, new FileSystemResource(file))
                .forEach(source -> setUp(application ->
                        application.getEnvironment().getPropertySources().addLast(source)));
        return file;
    }

    private void variables(Map<String, Object> variables) {
        setUp(application -> application
                .getEnvironment()
                .getPropertySources()
                .replace("systemEnvironment", new SystemEnvironmentPropertySource("systemEnvironment", variables)));
    }

    private void assertTheUsualClient() {
        CurfewClients clients = start();
        assertThat(clients.names()).containsExactly("order-api");
        clients.get("order-api").get("/").send();
        assertThat(server.last().target()).isEqualTo("/?city=Z%C3%BCrich");
        assertThat(server.last().header("X-Version")).isEqualTo("1.10");
        assertThat(Long.parseLong(server.last().header("X-Left"))).isBetween(1L, 7000L);
    }

    @ParameterizedTest
    @CsvSource({"UTF-8, '', LF", "UTF-8, BOM, CRLF", "UTF-16, '', CRLF"})
    void yamlInAnyEncoding(String charset, String mark, String lineEnd) throws IOException {
        file(
                "a.yml",
                (mark.isEmpty() ? "" : "\uFEFF") + """
                curfew:
                  clients:
                    order-api:
                      baseUrl: URL
                      call_timeout: 7000
                      deadline-header: X-Left
                      headers: { X-Version: 1.10 }
                      query: { city: Zürich }
                      retry:
                """.replace("\n", lineEnd.equals("LF") ? "\n" : "\r\n"),
                Charset.forName(charset));
        assertTheUsualClient();
    }

    @ParameterizedTest
    @CsvSource({"UTF-8, ''", "UTF-8, BOM", "ISO-8859-1, ''"})
    void propertiesInAnyEncoding(String charset, String mark) throws IOException {
        file(
                "a.properties",
                (mark.isEmpty() ? "" : "\uFEFF")
                        + Stream.of(
                                        "base-url=URL ",
                                        "call-timeout = 7s ",
                                        "deadline-header:X-Left",
                                        "headers.X-Version=1.10",
                                        "query[city]=Zürich")
                                .map(line -> "curfew.clients.order-api." + line + "\r\n")
                                .collect(Collectors.joining()),
                Charset.forName(charset));
        assertTheUsualClient();
    }

    @Test
    void variablesAlone() {
        variables(Map.of(
                "CURFEW_CLIENTS_ORDER_API_BASE_URL",
                server.url() + "\r",
                "CURFEW_DEFAULTS_CALLTIMEOUT",
                "7s",
                "CURFEW_CLIENTS_ORDER_API_DEADLINEHEADER",
                "X-Left",
                "CURFEW_CLIENTS_ORDER_API_HEADERS_X_VERSION",
                "1.10",
                "CURFEW_CLIENTS_ORDER_API_QUERY_CITY",
                "Zürich",
                "CURFEW_SERVICE_HOST",
                "set by Kubernetes"));
        assertTheUsualClient();
    }

    @ParameterizedTest
    @ValueSource(strings = {"ORDERAPI_BASEURL", "ORDER_API_BASE_URL", "ORDER_API_BASEURL"})
    void aVariableOverridesTheClientItMeans(String spelling) throws IOException {
        file(
                "a.yml",
                "curfew.clients: { order: {base-url: 'http://127.0.0.1:1'}, order-api: { base-url: 'http://127.0.0.1:1', headers: {X-Tenant: old}, retry.statuses: [500, 501] } }",
                UTF_8);
        variables(Map.of("CURFEW_CLIENTS_" + spelling, server.url(), "CURFEW_CLIENTS_ORDERAPI_HEADERS_XTENANT", "new"));
        CurfewClients clients = start();
        assertThat(clients.names()).containsExactly("order", "order-api");
        clients.get("order-api").get("/").send();
        assertThat(server.last().headerLines()).contains("X-Tenant: new");
    }

    @Test
    void namesAndValuesGoOutAsWritten() throws IOException {
        file("a.yml", """
                curfew.clients.api:
                  base-url: URL
                  headers: { X-Api-Key: 0123, x_tenant: no, x.trace.id: 1e3 }
                  query:
                    $top: 5
                    filter[a]: b
                    "[ids[0]]": c
                """, UTF_8);
        start().get("api").get("/").send();
        assertThat(server.last().headerLines()).contains("X-Api-Key: 0123", "x_tenant: no", "x.trace.id: 1e3");
        assertThat(server.last().decodedTarget()).isEqualTo("/?$top=5&filter[a]=b&ids[0]=c");
    }

    @ParameterizedTest
    @ValueSource(strings = {"api", "headers", "method-headers"})
    void onlyHeaderNamesIgnoreCase(String name) {
        Server echo = okServer();
        String client = "curfew.clients." + name;
        start(
                        "curfew.defaults.method-headers.get.X-Mode=default",
                        "curfew.defaults.query.id=1",
                        client + ".base-url=" + echo.url(),
                        client + ".method-headers.get.x-mode=own",
                        client + ".query.ID=2",
                        client + ".query.Id=3")
                .get(name)
                .get("/")
                .send();
        assertThat(echo.last().headerLines()).contains("x-mode: own").doesNotContain("X-Mode: default");
        assertThat(echo.last().target().substring(2).split("&")).containsExactlyInAnyOrder("id=1", "ID=2", "Id=3");
    }

    @ParameterizedTest
    @CsvSource({"api, API", "headers, HEADERS", "method-headers, METHOD_HEADERS"})
    void onlyHeaderNamesTakeDashesFromVariables(String name, String words) {
        Server echo = okServer();
        String client = "CURFEW_CLIENTS_" + words;
        variables(Map.of(
                client + "_QUERY_PAGE_SIZE", "1",
                client + "_HEADERS_X_ALL", "2",
                client + "_METHOD_HEADERS_GET_X_GET", "3"));
        start("curfew.clients." + name + ".base-url=" + echo.url())
                .get(name)
                .get("/")
                .send();
        assertThat(echo.last().target()).isEqualTo("/?page_size=1");
        assertThat(echo.last().headerLines()).contains("x-all: 2", "x-get: 3");
    }

    @Test
    void listsReplaceAndGroupsMerge() {
        Server failing = server(
                request -> request.reply(Integer.parseInt(request.target().substring(1)), ""));
        properties(
                "curfew.defaults.retry.statuses[0]=500",
                "curfew.defaults.retry.statuses[1]=501",
                "curfew.defaults.retry.max-retries=1");
        CurfewClient api = client(failing, "retry.statuses[0]=502", "retry.max-retries=");
        Stream.of("/500", "/501", "/502").forEach(path -> failure(StatusException.class, api.get(path)));
        assertThat(failing.targets()).containsExactly("/500", "/501", "/502", "/502");
    }

    @Test
    void everyFaultIsListedAtOnceWithItsLineAndMend(CapturedOutput output) throws IOException {
        Path file = file("bad.yml", """
                curfew:
                  clients:
                    a:
                      base-url: catalog.example.com
                      call-timout: 2s
                      connect-timeout: -1s
                      ssl.bundle: missing
                    b:
                      base-url: URL
                      timeout: 2s
                      headers.X-Key: hunter2${NO_SUCH_VARIABLE}
                      auth: { bearer.token: hunter2, token-source: nobody }
                """, UTF_8);
        assertThatThrownBy(() -> new SpringApplicationBuilder(CurfewAutoConfiguration.class)
                        .web(WebApplicationType.NONE)
                        .bannerMode(Banner.Mode.OFF)
                        .run("--spring.config.location=" + file.toUri()))
                .rootCause()
                .hasMessageContaining("Did you mean call-timeout?");
        assertThat(output).contains("APPLICATION FAILED TO START").doesNotContain("hunter2");
        assertThat(output.getAll()
                        .substring(output.getAll().indexOf("FAILED TO START"))
                        .lines()
                        .filter(line -> line.startsWith("  - "))
                        .map(line -> line.replaceAll("\\(.*bad.yml.*, line", "(line")))
                .containsExactlyInAnyOrder(
                        "  - curfew.clients.a.base-url (line 4): 'catalog.example.com' must start with http:// or https://.",
                        "  - curfew.clients.a.call-timout (line 5): there is no such key. Did you mean call-timeout?",
                        "  - curfew.clients.a.connect-timeout (line 6): '-1s' must be zero or more, not negative.",
                        "  - curfew.clients.a.ssl.bundle (line 7): there is no SSL bundle 'missing'. Declare it under spring.ssl.bundle.",
                        "  - curfew.clients.b.timeout (line 10): there is no such key. Did you mean call-timeout?",
                        "  - curfew.clients.b.headers.X-Key (line 11): the placeholder ${NO_SUCH_VARIABLE} has no value. Set it, or give it a default.",
                        "  - curfew.clients.b.auth.token-source (line 12): a client has one kind of auth, but this one has bearer and token-source. Keep one.",
                        "  - curfew.clients.b.auth.token-source (line 12): there is no TokenSource bean named 'nobody'. Declare one, or correct the name.");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "call-timeout=soon | a duration such as",
                "pool.max-connections=0 | more than zero",
                "params.arrays=pipes | one of repeat, brackets",
                "retry=3 | max-retries",
                "query.tags[0]=a | \"[tags[0]]\"",
                "headers.Bad Name=1 | not a valid header name",
                "base-url=http://a:99999 | host and port",
                "base-url=http://a/{tenant} | only a call",
                "proxy.url=ftp://p | socks5://",
                "services=no.Such | no class no.Such",
                "envelope.code=meta.code | /meta/code",
                "auth.oauth2.client-id=a | token-url",
                "auth.basic.password=p | username",
                "method-headers.gett.X=1 | not a method",
                "max-connections=1 | pool.max-connections",
                "interceptors=nobody | no ClientHttpRequestInterceptor bean",
                "params.serializer=nobody | no ParamsSerializer bean",
                "retry.predicate=nobody | no RetryPredicate bean",
                "address-filter=nobody | no InetAddressFilter bean",
                "base-url=lb://orders | spring-cloud-starter-loadbalancer",
                "call-timeout.x=1 | takes one value"
            })
    void aBadSettingNamesItsMend(String setting, String mend) {
        assertThatThrownBy(() -> client(server, setting))
                .rootCause()
                .hasMessageContainingAll("curfew.clients.api.", mend);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            unix-socket=/s base-url=                                  | needs a base-url
            unix-socket=/s proxy.url=127.0.0.1:1                      | cannot go through a proxy
            unix-socket=/s proxy.use-environment=true                 | cannot go through a proxy
            method-headers.post.X=€                                   | outside Latin-1
            auth.basic.username=a:b                                   | without a colon
            auth.api-key.header=X-Key                                 | needs a value
            auth.api-key.value=€                                      | outside Latin-1
            auth.api-key.value=k auth.api-key.header=a auth.api-key.query=b | in a header or in the query
            auth.bearer.token=t auth.store.type=file                  | needs auth.store.path
            auth.token-source=s auth.store.bean=nobody                | no TokenStore bean
            auth.token-source=s auth.refresh.predicate=nobody         | no Predicate bean
            auth.bearer.token=t base-url=                             | auth needs a base-url
            auth.bearer.token=€                                       | outside Latin-1
            auth.bearer.token=t auth.header=X@                        | not a valid header name
            auth.bearer.token=t auth.refresh.statuses=41              | three digits
            auth.token-source=s auth.store.bean=b auth.store.path=p   | a store is a bean, or has a type or path
            auth.oauth2.token-url=http://127.0.0.1                    | needs a client-id
            auth.oauth2.client-id=a auth.oauth2.token-url=ftp://a     | must start with http
            auth.oauth2.client-id=a auth.oauth2.issuer-uri=a.test     | must start with http
            deadline-header=X@                                        | not a valid header name
            cookies.xsrf-header=X@                                    | not a valid header name
            circuit-breaker.failure-rate-threshold=101                | at most 100
            circuit-breaker.wait-duration-in-open-state=5us           | at least 1ms
            retry.statuses=5000                                       | three digits
            retry.statuses=many                                       | not a whole number
            headers.X=${curfew.clients.api.headers.X}                 | refers to itself
            """)
    void soDoSettingsThatDoNotGoTogether(String settings, String mend) {
        assertThatThrownBy(() -> client(server, settings.split(" ")))
                .rootCause()
                .hasMessageContainingAll("curfew.clients.api.", mend);
    }

    record NeedsClient(CurfewClient api) {}

    @Test
    void aMisspeltKeyIsReportedAheadOfTheBeanThatMissesItsClient() throws IOException {
        register(NeedsClient.class);
        assertThatThrownBy(
                        () -> start("curfew.client.api.base-url=" + server.url(), "curfew.defaults.call-timeout=soon"))
                .hasMessageContainingAll("Did you mean clients?", "'soon' is not");
        assertThatThrownBy(() -> start("curfew.clients.api.base-ulr=" + server.url()))
                .rootCause()
                .hasMessageContaining("Did you mean base-url?");
        variables(Map.of("CURFEW_CLIENTS_API_CALL_TIMOUT", "1s"));
        assertThatThrownBy(() -> client(server))
                .rootCause()
                .hasMessageContainingAll("CURFEW_CLIENTS_API_CALL_TIMOUT (environment variable)", "call-timeout?");
        file("a.properties", "curfew.clients.api.base-url=URL\r\n", StandardCharsets.UTF_16);
        assertThatThrownBy(this::start).hasMessageContaining("UTF-16");
    }

    @ParameterizedTest
    @CsvSource({
        "cache.ttl=1s, org.apache.hc.client5.http.cache, httpclient5-cache",
        "rate-limit.permits=1, io.github.resilience4j, resilience4j-ratelimiter",
        "circuit-breaker.enabled=true, io.github.resilience4j, resilience4j-circuitbreaker",
        "auth.store.type=redis, org.springframework.data.redis, spring-boot-starter-data-redis",
        "auth.oauth2.registration=r, org.springframework.security, oauth2-client"
    })
    void aMissingLibraryIsNamed(String setting, String hidden, String dependency) {
        setUp(application -> application.setClassLoader(new FilteredClassLoader(hidden)));
        assertThatThrownBy(() ->
                        client(server, setting, "auth.oauth2.client-id=a", "auth.oauth2.token-url=" + server.url()))
                .rootCause()
                .hasMessageContaining(dependency);
    }

    @ParameterizedTest
    @ValueSource(strings = {"auth.basic.password:hunter2", "headers.X-Key:hunter2", "auth.bearer.token=hunter2"})
    void aValueThatHasRunIntoItsKeyIsNotShown(String key) {
        CurfewClients clients = start();
        assertThatThrownBy(() -> clients.create("a", Map.of(key, "")))
                .hasMessageContaining(key.replace("hunter2", "***"))
                .hasMessageNotContaining("hunter2");
    }
}
