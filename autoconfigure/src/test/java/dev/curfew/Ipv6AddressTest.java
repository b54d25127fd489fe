package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.curfew.support.Certificates;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.net.InetAddress;
import java.net.NetworkInterface;
import javax.net.ServerSocketFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A zone, as in {@code [fe80::1%eth0]}, picks an interface of this machine and means nothing to any other. */
class Ipv6AddressTest extends Rig {

    private InetAddress loopback;
    private NetworkInterface link;

    @BeforeEach
    void findLoopback() throws IOException {
        loopback = InetAddress.getAllByName("::1")[0];
        link = NetworkInterface.getByInetAddress(loopback);
        assumeTrue(link != null, "this machine has no IPv6");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "%NAME", "%25NAME", "%INDEX", "%25INDEX"})
    void neitherTheHostHeaderNorTheCertificateHasTheZone(String zone) throws IOException {
        Server server = serverWithCertificate("server");
        String host = "[::1" + zone.replace("NAME", link.getName()).replace("INDEX", "" + link.getIndex()) + "]";
        CurfewClient api = client("https://" + host + ":" + server.port(), "ssl.bundle=test");

        assertThat(api.get("/").fetch(String.class)).isEqualTo("[::1]:" + server.port());
        assertThat(api.get("/redirect").fetch(String.class)).isEqualTo("[::1]:" + server.port());
        assertThat(server.connections()).isOne();
    }

    @Test
    void theCertificateMustStillBeTrusted() throws IOException {
        Server server = serverWithCertificate("stranger");
        CurfewClient api = client("https://[::1%" + link.getName() + "]:" + server.port(), "ssl.bundle=test");
        assertThat(failure(NetworkException.class, api.get("/"))).hasMessageContaining("the TLS handshake failed");
        assertThat(server.count()).isZero();
    }

    @Test
    void aZoneDoesNotHideAnAddressFromTheFilter() throws IOException {
        Server server = serverWithCertificate("server");
        CurfewClient api = client("", "ssl.bundle=test", "address-filter=external");
        Call call = api.get("https://[::1%25" + link.getName() + "]:" + server.port());
        assertThat(failure(CurfewException.class, call)).hasMessageContaining("address-filter allows no address");
        assertThat(server.connections()).isZero();
    }

    /** Names of interfaces differ by case. */
    @Test
    void anUnknownZoneIsNamedAsItWasWritten() {
        assertThat(failure(
                        NetworkException.class,
                        client("http://[::1%25enP9s9]:1").get("/")))
                .hasMessageContaining("no such interface enP9s9");
    }

    @Test
    void aProxyIsNotToldTheZone() {
        Server proxy = server(request -> request.reply(403, ""));
        CurfewClient api = client("", "proxy.url=" + proxy.url(), "proxy.no-proxy=10.0.0.0/8");
        failure(StatusException.class, api.get("http://[::1%25far0]:8080/a"));
        failure(NetworkException.class, api.get("https://[::1%25far0]/"));
        assertThat(proxy.requests())
                .map(request -> request.target() + " " + request.header("Host"))
                .containsExactly("http://[::1]:8080/a [::1]:8080", "[::1]:443 [::1]:443");
    }

    private Server serverWithCertificate(String name) throws IOException {
        properties(Certificates.trustingServer());
        ServerSocketFactory tls =
                Certificates.bundle(name, name).createSslContext().getServerSocketFactory();
        return closing(new Server(tls.createServerSocket(), loopback))
                .serve(request -> request.reply(
                        request.target().equals("/redirect") ? 302 : 200, request.header("Host"), "Location: /"));
    }
}
