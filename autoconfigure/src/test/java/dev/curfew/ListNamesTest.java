package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.json.JsonMapper;

/** Parameters whose name ends in {@code []}, the only form that Rack reads as an array. */
class ListNamesTest extends Rig {

    private final Server server = okServer();

    record User(@JsonProperty("tags[]") List<String> tags) {}

    private static final Map<String, User> USER = Map.of("user", new User(List.of("a", "b")));

    private String query(CurfewClient api, Object params) {
        api.get("/").query(params).send();
        return server.last().decodedTarget().substring("/?".length());
    }

    @ParameterizedTest
    @ValueSource(strings = {"repeat", "brackets", "indices", "comma"})
    void theNameWinsOverTheClientsFormatAtAnyDepth(String arrays) {
        CurfewClient api = client(server, "params.arrays=" + arrays);
        assertThat(query(api, USER.get("user"))).isEqualTo("tags[]=a&tags[]=b");
        assertThat(query(api, USER)).isEqualTo("user[tags][]=a&user[tags][]=b");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            brackets | {"u":{"t[]":"a"}}             | u[t][]=a
            brackets | {"u":{"t[]":["a",null,"b"]}}  | u[t][]=a&u[t][]=b
            brackets | {"u":[{"t[]":["a","b"]}]}     | u[0][t][]=a&u[0][t][]=b
            brackets | {"u":{"t[]":[{"i":1}]}}       | u[t][0][i]=1
            brackets | {"u":{"t[]":[["a"],["b"]]}}   | u[t][0][0]=a&u[t][1][0]=b
            brackets | {"u[t][]":["a","b"]}          | u[t][]=a&u[t][]=b
            dots     | {"u":{"t[]":["a","b"]}}       | u.t[]=a&u.t[]=b
            """)
    void itsBracketsNeverLandInsideAnotherPair(String nesting, String json, String query) {
        CurfewClient api = client(server, "params.nesting=" + nesting);
        assertThat(query(api, JsonMapper.shared().readValue(json, Object.class)))
                .isEqualTo(query);
    }

    @Test
    void aFormOfItIsReadBack() {
        client(server).post("/").form(USER).send();
        assertThat(Params.parse(server.last().text())).isEqualTo(Map.of("user", Map.of("tags", List.of("a", "b"))));
    }

    @Test
    void partsAreNamedTheSameWay() {
        client(server).post("/").multipart(USER).send();
        assertThat(server.last().text())
                .containsSubsequence("name=\"user[tags][]\"", "\r\na\r\n", "name=\"user[tags][]\"", "\r\nb\r\n");
    }
}
