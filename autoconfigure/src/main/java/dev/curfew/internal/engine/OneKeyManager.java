package dev.curfew.internal.engine;

import java.net.Socket;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.cert.Certificate;
import java.security.cert.X509Certificate;
import java.util.Arrays;
import java.util.stream.Stream;
import javax.net.ssl.X509KeyManager;
import org.jspecify.annotations.Nullable;

/**
 * Offers a server one of another manager's keys, or none. The key is known by its certificate, since a store changes
 * the case of an alias, and the PKIX manager adds a prefix.
 */
final class OneKeyManager implements X509KeyManager {

    private final X509KeyManager all;
    private final Certificate certificate;

    OneKeyManager(X509KeyManager all, Certificate certificate) {
        this.all = all;
        this.certificate = certificate;
    }

    @Override
    public @Nullable String chooseClientAlias(
            String[] keyTypes, Principal @Nullable [] issuers, @Nullable Socket socket) {
        return Arrays.stream(keyTypes)
                .flatMap(type -> Arrays.stream(getClientAliases(type, issuers)))
                .findFirst()
                .orElse(null);
    }

    @Override
    public String[] getClientAliases(String keyType, Principal @Nullable [] issuers) {
        return Stream.ofNullable(all.getClientAliases(keyType, issuers))
                .flatMap(Arrays::stream)
                .filter(this::isTheOne)
                .toArray(String[]::new);
    }

    private boolean isTheOne(String alias) {
        X509Certificate[] chain = all.getCertificateChain(alias);
        return chain != null && chain.length > 0 && certificate.equals(chain[0]);
    }

    @Override
    public X509Certificate @Nullable [] getCertificateChain(String alias) {
        return all.getCertificateChain(alias);
    }

    @Override
    public @Nullable PrivateKey getPrivateKey(String alias) {
        return all.getPrivateKey(alias);
    }

    @Override
    public @Nullable String chooseServerAlias(String keyType, Principal @Nullable [] issuers, @Nullable Socket socket) {
        return null;
    }

    @Override
    public String @Nullable [] getServerAliases(String keyType, Principal @Nullable [] issuers) {
        return null;
    }
}
