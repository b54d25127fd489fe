package dev.curfew;

import static dev.curfew.support.Ports.LOOPBACK;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Jvm;
import dev.curfew.support.Rig;
import java.net.InetAddress;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A JVM without IPv6, as in many containers, can still be given an IPv6 address by a URL or a resolver. */
class Ipv4OnlyTest extends Rig {

    @Test
    void anIpv6AddressFailsLikeAnyWithNoRoute() throws Exception {
        Jvm.run(Ipv4OnlyTest.class, List.of("-Djava.net.preferIPv4Stack=true"));
    }

    public static void main(String[] arguments) throws Throwable {
        Ipv4OnlyTest test = new Ipv4OnlyTest();
        test.runAndClose(test::call);
    }

    private void call() throws Exception {
        InetAddress six = InetAddress.getAllByName("::1")[0];
        InetAddress four = LOOPBACK;
        bean("resolver", HostResolver.class, host -> switch (host) {
            case "six-first.test" -> List.of(six, four);
            case "six-last.test" -> List.of(four, six);
            default -> List.of(six);
        });
        CurfewClient api = client("");
        assertThat(api.get("http://six-first.test:" + okServer().port()).fetch(Book.class))
                .isEqualTo(DUNE);
        assertThat(failure(NetworkException.class, api.get(refusingUrl().replace("127.0.0.1", "six-last.test"))))
                .hasMessageContaining("Connection refused");
        assertThat(failure(NetworkException.class, api.get(refusingUrl().replace("127.0.0.1", "[::1]"))))
                .hasMessageContaining("this JVM has no IPv6");
        assertAllGivenBack(api);
    }
}
