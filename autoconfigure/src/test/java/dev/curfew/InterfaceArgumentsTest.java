package dev.curfew;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.http.CacheControl;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpRange;
import org.springframework.util.MultiValueMap;
import org.springframework.web.bind.annotation.CookieValue;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RequestPart;
import org.springframework.web.service.annotation.GetExchange;
import org.springframework.web.service.annotation.PostExchange;
import org.springframework.web.service.registry.ImportHttpServices;

/** Arguments that a controller or Feign takes, and that Spring's own resolvers do not. */
@ParameterizedClass(name = "in a group: {0}")
@ValueSource(booleans = {false, true})
class InterfaceArgumentsTest extends Rig {

    public interface Api {
        @GetExchange
        void headers(@RequestHeader HttpHeaders headers, @RequestHeader("X-One") String one);

        @GetExchange
        void maybeHeaders(@RequestHeader Optional<HttpHeaders> headers);

        @GetExchange
        void ranges(@RequestHeader("Range") List<HttpRange> ranges);

        @GetExchange
        void cached(@RequestHeader("Cache-Control") CacheControl control);

        @GetExchange("/{path}")
        void everywhere(
                @PathVariable int[] path,
                @RequestParam long[] id,
                @RequestHeader("X-Flags") boolean[] flags,
                @CookieValue double[] price);

        @GetExchange
        void required(@RequestParam int[] id);

        @GetExchange
        void query(@RequestParam Map<String, ?> params);

        @PostExchange
        void part(@RequestPart byte[] image);

        @PostExchange
        void parts(@RequestPart Map<String, ?> parts);

        @PostExchange
        void body(@RequestBody int[] ids);
    }

    @ImportHttpServices(group = "api", types = Api.class)
    static class Group {}

    @Parameter
    boolean grouped;

    private final Server server = okServer();
    private Api api;

    @BeforeEach
    void connect() {
        register(Group.class);
        CurfewClient client = client(server);
        api = grouped ? context.getBean(Api.class) : client.service(Api.class);
    }

    private List<String> ownHeaders() {
        return server.last().headerLines().stream()
                .filter(line -> line.contains("X-"))
                .toList();
    }

    @Test
    void httpHeadersAreSentOneByOne() {
        HttpHeaders headers = new HttpHeaders();
        headers.addAll("X-Many", List.of("a", "b"));
        headers.add("X-Other", "c");

        api.headers(HttpHeaders.readOnlyHttpHeaders(headers), "1");

        assertThat(ownHeaders()).containsExactlyInAnyOrder("X-Many: a, b", "X-Other: c", "X-One: 1");
    }

    @Test
    void httpHeadersMayBeAbsent() {
        api.headers(null, "1");
        assertThat(ownHeaders()).containsExactly("X-One: 1");

        api.maybeHeaders(Optional.empty());
        assertThat(ownHeaders()).isEmpty();

        api.maybeHeaders(Optional.of(HttpHeaders.copyOf(MultiValueMap.fromSingleValue(Map.of("X-Two", "2")))));
        assertThat(ownHeaders()).containsExactly("X-Two: 2");
    }

    @Test
    void aTypeThatDoesNotPrintItsHeaderIsRefused() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> api.ranges(List.of(HttpRange.createByteRange(0, 9))))
                .withMessageContainingAll("Range", "@RequestHeader HttpHeaders");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> api.cached(CacheControl.noCache()))
                .withMessageContainingAll("CacheControl", "@RequestHeader HttpHeaders");
        assertThat(server.count()).isZero();
    }

    @Test
    void anArrayOfPrimitivesIsAList() {
        api.everywhere(new int[] {1, 2}, new long[] {3, 4}, new boolean[] {true, false}, new double[] {1.5});

        assertThat(server.last().target()).isEqualTo("/1%2C2?id=3&id=4");
        assertThat(server.last().headerLines()).contains("X-Flags: true, false", "Cookie: price=1.5");
    }

    @Test
    void anEmptyArrayIsMissingAsAnEmptyListIs() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> api.required(new int[0]))
                .withMessageContainingAll("Missing", "'id'");
    }

    @Test
    void bytesInAQueryAreRefused() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> api.query(Map.of("key", new byte[] {1})))
                .withMessageContainingAll("must be a value", "byte[]");
        assertThat(server.count()).isZero();
    }

    @Test
    void anArrayInAMapIsWrittenAsACallWritesIt() {
        Map<String, Object> params = Map.of("id", new int[] {1, 2}, "word", "hi".toCharArray(), "n", 1);
        context.getBean("api", CurfewClient.class).get("").query(params).send();
        String byACall = server.last().target();

        api.query(params);

        assertThat(server.last().target()).isEqualTo(byACall).contains("id=1&id=2", "word=hi");
    }

    @Test
    void bytesAreOnePart() {
        api.part("PNG".getBytes(UTF_8));
        assertThat(server.last().text()).containsOnlyOnce("name=\"image\"").contains("\r\n\r\nPNG\r\n");

        api.parts(Map.of("scan", "PDF".getBytes(UTF_8)));
        assertThat(server.last().text()).containsOnlyOnce("name=\"scan\"").contains("\r\n\r\nPDF\r\n");
    }

    @Test
    void anArrayThatIsTheBodyStaysOne() {
        api.body(new int[] {1, 2});

        assertThat(server.last().text()).isEqualTo("[1,2]");
    }
}
