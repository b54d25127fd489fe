package dev.curfew;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.math.BigDecimal;
import java.net.URI;
import java.net.URLDecoder;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Date;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.http.HttpMethod;
import org.springframework.util.unit.DataSize;
import tools.jackson.databind.json.JsonMapper;

class UrlsAndParamsTest extends Rig {

    private final Server server = okServer();

    private String target(Call call) {
        call.send();
        return server.last().target();
    }

    private String decodedQuery(Call call) {
        call.send();
        return server.last().decodedTarget().substring(2);
    }

    @ParameterizedTest
    @CsvSource({
        "/api/v1, users, /api/v1/users",
        "/api/v1, /users, /api/v1/users",
        "/api/v1, users/, /api/v1/users/",
        "/api/v1, '', /api/v1",
        "/api/v1/, users, /api/v1/users",
        "/api/v1/, /users, /api/v1/users",
        "/api/v1/, users/, /api/v1/users/",
        "/api/v1/, '', /api/v1/",
        "'', '', /",
        "/a?k=1, b?x=2#top, /a/b?k=1&x=2",
        "/a?k=1, b?k=2, /a/b?k=2",
        "'', //other.test/x, /other.test/x",
        "'', /a b/é|[x]?q=a b|ü%, /a%20b/%C3%A9%7C%5Bx%5D?q=a%20b%7C%C3%BC%25",
        "'', jobs:run, /jobs:run",
        "'', /a//b, /a//b",
        "//a, b, //a/b"
    })
    void oneSlashJoinsTheBaseAndThePath(String base, String path, String expected) {
        assertThat(target(client(server.url() + base).get(path))).isEqualTo(expected);
    }

    @Test
    void valuesAreEncodedExactlyOnce() {
        CurfewClient api = client(server);
        for (String value : List.of("a+b@x.test", "10:00+02:00", "a b", "100%", "%41", "a&b=c#d", "{x}", "")) {
            assertThat(decodedQuery(api.get("/").query("v", value))).isEqualTo("v=" + value);
        }
        assertThat(target(api.get("/a%2Fb?sig=x%3D").query("p", "100%"))).isEqualTo("/a%2Fb?sig=x%3D&p=100%25");
        assertThat(target(api.request(HttpMethod.GET, URI.create("/a%2Fb?sig=x%3D"))
                        .query("p", "100%")))
                .isEqualTo("/a%2Fb?sig=x%3D&p=100%25");
        assertThat(target(api.get("/f/{name}?q={q}", "a/b?c", "x&y"))).isEqualTo("/f/a%2Fb%3Fc?q=x%26y");
        assertThat(target(api.get("/{b}/{a}", Map.of("a", 1, "b", DayOfWeek.MONDAY))))
                .isEqualTo("/MONDAY/1");
    }

    @Test
    void aCallersMistakesAreRefusedBeforeAnythingIsSent() {
        CurfewClient api = client(server);
        Map<String, Runnable> mistakes = Map.of(
                "no value for {id}",
                () -> api.get("/{id}"),
                "no value for {n}",
                () -> api.get("/{n}", (Object) null),
                "2 variables",
                () -> api.get("/{id}", 1, 2),
                "'..'",
                () -> api.get("/a/{id}", ".."),
                "'.'",
                () -> api.get("/a/{id}/b", "."),
                "line break",
                () -> api.get("/").header("X", "a\r\nY: b"),
                "header name",
                () -> api.get("/").header("X\nY", "a"),
                "no base-url",
                () -> client("").get("/a").send(),
                "not an http",
                () -> client("").get("ftp://127.0.0.1/").send(),
                "is a file",
                () -> api.get("/").query("f", new byte[1]).send());
        mistakes.forEach((message, mistake) ->
                assertThatIllegalArgumentException().isThrownBy(mistake::run).withMessageContaining(message));
        assertThat(server.count()).isZero();
    }

    @ParameterizedTest
    @CsvSource({
        "my_service, my_service",
        "BÜCHER.test, xn--bcher-kva.test",
        "ΟΔΟΣ.test, xn--pxavbq.test",
        "xn--fa-hia.test, xn--fa-hia.test",
        "xn--fa-hia.bücher.test, xn--fa-hia.xn--bcher-kva.test",
        "dotted.test., dotted.test.",
        "1a.2b, 1a.2b"
    })
    void hostsThatBrowsersAcceptWork(String written, String sent) {
        resolveAllToLoopback();
        client("HTTP://us%40er:pw@" + written + ":" + server.port()).get("/").send();
        assertThat(server.last().headerLines())
                .contains("Host: " + sent + ":" + server.port(), "Authorization: Basic dXNAZXI6cHc=");
    }

    @ParameterizedTest
    @ValueSource(strings = {"faß.test", "fa%C3%9F.test", "FAẞ.test", "οδος.test", "क्\u200Cष.test", "क्\u200Dष.test"})
    void aHostThatJavaWouldTakeForAnotherIsRefused(String host) {
        resolveAllToLoopback();
        String url = "http://" + host + ":" + server.port() + "/";
        String advice = "xn-- form";
        assertThatThrownBy(() -> client(url)).hasStackTraceContaining(advice);
        assertThatThrownBy(() -> client(server, "proxy.url=" + url)).hasStackTraceContaining(advice);

        CurfewClient api =
                client(server(request -> request.reply(302, "", "Location: " + url)), "allow-absolute-urls=true");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> api.get(url).send())
                .withMessageContaining(advice);
        assertThat(failure(InvalidResponseException.class, api.get("/"))).hasMessageContaining(advice);
        assertThat(server.count()).isZero();
    }

    @Test
    void anotherOriginIsRejectedOrGetsNoCredentials() {
        Server away = okServer();
        properties(
                "curfew.defaults.auth.bearer.token=secret",
                "curfew.defaults.headers.X-Key=secret",
                "curfew.defaults.query.key=secret");
        bean("adding", Interceptor.class, (request, chain) -> chain.proceed(request.withHeader("X-Added", "secret")));
        CurfewClient strict = client(server.url() + "/api");
        assertThat(target(strict.get(server.url() + "/api/books?page=2"))).isEqualTo("/api/books?key=secret&page=2");
        assertThat(failure(CallRejectedException.class, strict.get(away.url())))
                .hasMessageContaining("allow-absolute-urls");
        strict.intercept((request, chain) -> chain.proceed(request.withUri(URI.create(away.url()))));
        assertThat(failure(CallRejectedException.class, strict.get("/")).reason())
                .isEqualTo(CallRejectedException.Reason.FOREIGN_ORIGIN);

        client(server, "allow-absolute-urls=true")
                .get(away.url())
                .header("X-Own", "1")
                .send();
        assertThat(away.count()).isOne();
        assertThat(away.last().target() + away.last().headerLines())
                .contains("X-Own: 1")
                .doesNotContain("secret");
    }

    @ParameterizedTest
    @CsvSource({
        "https://books.test/a, true",
        "https://books.test:443/a, true",
        "HTTPS://Books.Test/a, true",
        "https://books.test:8443/a, false",
        "http://books.test/a, false",
        "http://books.test:443/a, false",
        "https://books.test.other.test/a, false",
        "https://books.test@other.test/a, false",
        "https://books_test/a, false"
    })
    void anOriginIsItsSchemeHostAndPortHoweverSpelled(URI uri, boolean home) {
        bean("nowhere", Transport.class, (request, ended) -> RawResponse.of(204));
        bean("moving", Interceptor.class, (request, chain) -> chain.proceed(request.withUri(uri)));
        Call call = client("https://books.test").get("/");
        if (home) {
            assertThat(call.send().status()).isEqualTo(204);
        } else {
            assertThat(failure(CallRejectedException.class, call).reason())
                    .isEqualTo(CallRejectedException.Reason.FOREIGN_ORIGIN);
        }
    }

    /** What axios 1.22 sends for the same values. */
    @ParameterizedTest
    @CsvSource({
        "repeat, tags=x&tags=y",
        "brackets, tags[]=x&tags[]=y",
        "indices, tags[0]=x&tags[1]=y",
        "comma, 'tags=x,y'"
    })
    void parametersAreFlattenedAsAxiosDoes(String arrays, String tags) {
        CurfewClient api = client(server, "params.arrays=" + arrays);
        Map.of(
                        "{'q':'a b+c&d=e','page':2,'ok':true}",
                        "q=a b+c&d=e&page=2&ok=true",
                        "{'tags':['x','y']}",
                        tags,
                        "{'filter':{'status':'open','owner':{'id':7}}}",
                        "filter[status]=open&filter[owner][id]=7",
                        "{'items':[{'id':1,'qty':2},{'id':2,'qty':5}]}",
                        "items[0][id]=1&items[0][qty]=2&items[1][id]=2&items[1][qty]=5",
                        "{'skip':null,'empty':'','zero':0}",
                        "empty=&zero=0",
                        "{'name':'Zoë 東京 😀'}",
                        "name=Zoë 東京 😀")
                .forEach((json, pairs) -> {
                    Object input = JsonMapper.shared().readValue(json.replace('\'', '"'), Object.class);
                    assertThat(decodedQuery(api.get("/").query(input))).isEqualTo(pairs);
                    api.post("/").form(input).send();
                    assertThat(URLDecoder.decode(server.last().text(), UTF_8)).isEqualTo(pairs);
                });
    }

    record Search(
            String fullText,
            LocalDate from,
            Instant since,
            List<Book> items,
            Optional<Integer> page,
            BigDecimal price,
            Double ratio) {}

    @Test
    void recordsFollowTheClientsNamingWithIsoDatesAndNoNulls() {
        properties("spring.jackson.datatype.datetime.write-dates-as-timestamps=true");
        CurfewClient api = client(server, "params.nesting=dots", "json.naming=snake-case");
        assertThat(decodedQuery(api.get("/")
                        .query(new Search(
                                "a",
                                LocalDate.of(2026, 1, 2),
                                Instant.EPOCH,
                                List.of(DUNE),
                                Optional.empty(),
                                new BigDecimal("1.50"),
                                1e10))))
                .isEqualTo(
                        "full_text=a&from=2026-01-02&since=1970-01-01T00:00:00Z&items[0].id=7&items[0].title=Dune&price=1.50&ratio=10000000000");
        assertThat(decodedQuery(api.get("/")
                        .query("at", ZonedDateTime.parse("2026-01-02T10:00+01:00[Europe/Paris]"))
                        .query("d", Date.from(Instant.EPOCH))
                        .query("n", new int[] {1, 2})))
                .isEqualTo("at=2026-01-02T10:00:00+01:00&d=1970-01-01T00:00:00Z&n=1&n=2");
    }

    record Node(List<Node> next) {}

    @Test
    void aCycleOrGreatDepthIsAClearError() {
        Map<String, Object> map = new HashMap<>();
        map.put("self", map);
        Node node = new Node(new ArrayList<>());
        node.next().add(node);
        CurfewClient api = client(server);
        for (Object cyclic : List.of(map, node)) {
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> api.get("/").query(cyclic))
                    .withMessageContaining("cycle");
        }
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Params.parse("a" + "[b]".repeat(101) + "=1"))
                .withMessageContaining("100");
    }

    @Test
    void aCustomSerializerAndTheReverse() {
        bean("pipes", ParamsSerializer.class, params -> List.of(Map.entry("all", params.toString())));
        assertThat(decodedQuery(client(server, "params.serializer=pipes")
                        .get("/")
                        .query("a", List.of(1, 2))
                        .query("b", Map.of("c", 3))))
                .isEqualTo("all={a=[1, 2], b={c=3}}");
        assertThat(Params.parse("items[0][id]=1&items[1].id=2&tags[]=x&tags[]=y&n=a+b&n=%26"))
                .isEqualTo(Map.of(
                        "items",
                        List.of(Map.of("id", "1"), Map.of("id", "2")),
                        "tags",
                        List.of("x", "y"),
                        "n",
                        List.of("a b", "&")));
    }

    @Test
    void defaultsLayerUnderTheCall() {
        properties(
                "curfew.defaults.headers.X-A=default",
                "curfew.defaults.headers.X-Gone=default",
                "curfew.defaults.query.v=1",
                "curfew.defaults.query.w=1");
        CurfewClient api = client(
                server, "headers.x-a=client", "headers.X-Gone=", "method-headers.post.X-Mode=write", "query.w=2");
        assertThat(target(api.get("/"))).isEqualTo("/?v=1&w=2");
        assertThat(server.last().headerLines())
                .contains("x-a: client", "Accept: application/json, text/plain, */*")
                .noneMatch(line -> line.matches("X-(A|Gone|Mode).*|Upgrade.*"));
        assertThat(server.last().header("User-Agent")).startsWith("Curfew/");
        assertThat(target(api.post("/").query("v", 3).query("w", null).header("X-A", null)))
                .isEqualTo("/?v=3");
        assertThat(server.last().headerLines()).contains("X-Mode: write").doesNotContain("x-a: client");
    }

    @Test
    void headersThatPeopleSetByHandWork() {
        client(server)
                .post("/")
                .body("héllo")
                .header("Content-Length", "5")
                .header("Transfer-Encoding", "chunked")
                .header("Host", "virtual.test")
                .header("Expect", "100-continue")
                .header("Connection", "close")
                .header("Range", "bytes=0-1")
                .send();
        assertThat(server.last().text()).isEqualTo("héllo");
        assertThat(Stream.of("Content-Length", "Transfer-Encoding", "Host", "Connection", "Accept-Encoding")
                        .map(server.last()::header))
                .containsExactly("6", null, "virtual.test", "close", "identity");
    }

    @Test
    void anIpv6AddressKeepsItsBrackets() {
        Server proxy = server(request -> request.reply(403, ""));
        failure(
                StatusException.class,
                client("http://[::1]:8080/a", "proxy.url=" + proxy.url()).get("/b"));
        failure(
                NetworkException.class,
                client("https://[::1]", "proxy.url=" + proxy.url()).get("/"));
        assertThat(proxy.requests())
                .map(request -> request.target() + " " + request.header("Host"))
                .containsExactly("http://[::1]:8080/a/b [::1]:8080", "[::1]:443 [::1]:443");
    }

    @ParameterizedTest
    @CsvSource({"http://127.0.0.1:65536/", "http://127.0.0.1:x/", "http://a b/", "http://:80/"})
    void aUrlWithoutAValidHostAndPortIsNamed(String url) {
        CurfewClient api = client("", "proxy.url=" + server.url());
        assertThatIllegalArgumentException()
                .isThrownBy(() -> api.get(url).send())
                .withMessageContaining("no valid host and port");
    }

    @Test
    void aPercentSignThatBeginsNoEscapeIsText() {
        assertThat(target(client(server).get("/%zz/%4z/%4"))).isEqualTo("/%25zz/%254z/%254");
    }

    @Test
    void aUserWithoutAPasswordIsSentWithAnEmptyOne() {
        client(server.url().replace("//", "//key@")).get("/").send();
        assertThat(server.last().header("Authorization")).isEqualTo("Basic a2V5Og==");
    }

    @Test
    void anInterceptorCanRemoveAParameter() {
        CurfewClient api = client(server);
        api.intercept((request, chain) -> chain.proceed(request.withQuery("debug", null)));
        assertThat(List.of(target(api.get("/?debug=1")), target(api.get("/?debug&a=1"))))
                .containsExactly("/", "/?a=1");
    }

    @Test
    void aDefaultParameterReplacesTheBasesAndAnEmptyOneIsNone() {
        properties("curfew.defaults.query.gone=1");
        assertThat(target(client(server.url() + "?v=1&w=1", "query.v=2", "query.gone=")
                        .get("/")))
                .isEqualTo("/?w=1&v=2");
        assertThat(target(client(server).get("/").query("gone", null))).isEqualTo("/");
    }

    @Test
    void skipAuthLeavesOutTheBasesUserAndNotTheCallsOwn() {
        CurfewClient api = client(server.url().replace("//", "//base:b@"));
        api.get("/").skipAuth().send();
        api.get(server.url()).skipAuth().send();
        api.get(server.url().replace("//", "//own:o@")).skipAuth().send();
        assertThat(server.requests())
                .map(request -> request.header("Authorization"))
                .containsExactly(null, null, "Basic b3duOm8=");
    }

    @Test
    void aNameThatDoesNotNestIsKeptWhole() {
        assertThat(Params.parse("a[b=1&=2&c")).isEqualTo(Map.of("a[b", "1", "", "2", "c", ""));
    }

    @Test
    void aNegativeLimitIsRefused() {
        Call call = client(server).get("/");
        assertThatIllegalArgumentException().isThrownBy(() -> call.retries(-1));
        assertThatIllegalArgumentException().isThrownBy(() -> call.maxResponseSize(DataSize.ofBytes(-1)));
    }

    @Test
    void parsingKeepsSparseIndicesAsKeysAndRefusesAValueWithChildren() {
        assertThat(Params.parse("a[0]=x&a[5]=y")).isEqualTo(Map.of("a", Map.of("0", "x", "5", "y")));
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Params.parse("a=1&a[b]=2"))
                .withMessageContaining("both a value and children");
    }

    @Test
    void aVariableInTheQueryIsNoSegmentAndBracesWithoutANameAreText() {
        CurfewClient api = client(server);
        assertThat(target(api.get("/go?to=/{path}", ".."))).isEqualTo("/go?to=/..");
        assertThat(target(api.get("/{}/{é}/{open"))).isEqualTo("/%7B%7D/%7B%C3%A9%7D/%7Bopen");
    }
}
