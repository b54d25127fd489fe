package dev.curfew.internal.engine;

import dev.curfew.internal.net.Lookups;
import java.util.List;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import org.apache.hc.client5.http.ssl.DefaultClientTlsStrategy;
import org.apache.hc.client5.http.ssl.DefaultHostnameVerifier;
import org.apache.hc.client5.http.ssl.HostnameVerificationPolicy;
import org.apache.hc.core5.reactor.ssl.SSLBufferMode;
import org.springframework.boot.ssl.SslOptions;
import org.springframework.util.CollectionUtils;

/** A handshake with one host: it names the host to the server, and checks that the certificate covers it. */
final class HostTlsStrategy extends DefaultClientTlsStrategy {

    private final String host;

    HostTlsStrategy(SSLContext context, SslOptions options, String host) {
        super(
                context,
                options.getEnabledProtocols(),
                options.getCiphers(),
                SSLBufferMode.STATIC,
                policyFor(host),
                new DefaultHostnameVerifier());
        this.host = host;
    }

    /**
     * HttpClient's check always runs, since a trust manager of the application's own may skip the JDK's. The JDK's is
     * left out only for a name that it refuses whatever the certificate says, such as one with an underscore.
     */
    private static HostnameVerificationPolicy policyFor(String host) {
        return Lookups.isLiteral(host) || isServerName(host)
                ? HostnameVerificationPolicy.BOTH
                : HostnameVerificationPolicy.CLIENT;
    }

    /** The JDK sends a name (SNI) only if it has a dot, and the names of services in a cluster often have none. */
    @Override
    protected void initializeSocket(SSLSocket socket) {
        if (host.indexOf('.') < 0 && isServerName(host)) {
            SSLParameters parameters = socket.getSSLParameters();
            if (CollectionUtils.isEmpty(parameters.getServerNames())) {
                parameters.setServerNames(List.of(new SNIHostName(host)));
                socket.setSSLParameters(parameters);
            }
        }
    }

    private static boolean isServerName(String host) {
        try {
            new SNIHostName(host);
            return true;
        } catch (IllegalArgumentException e) {
            return false;
        }
    }
}
