package dev.curfew.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundleKey;
import org.springframework.boot.ssl.jks.JksSslStoreBundle;
import org.springframework.boot.ssl.jks.JksSslStoreDetails;

/** Certificates for loopback, made once by the JDK's keytool. */
public final class Certificates {

    public static final String PASSWORD = "changeit";

    private static final Map<String, Path> STORES = new ConcurrentHashMap<>();

    private Certificates() {}

    /**
     * A key store with one self-signed key, whose subject is the name. It is also the trust store for that key, which
     * is EC unless the name is {@code rsa}.
     */
    public static Path store(String name) {
        return STORES.computeIfAbsent(name, Certificates::generate);
    }

    private static Path generate(String name) {
        Path file = newFile(name);
        addKey(file, name);
        return file;
    }

    /** Makes the stores {@code authority} and {@code expired}, since the dates of a self-signed certificate go unchecked. */
    public static void makeExpired() throws IOException {
        Path authority = newFile("authority");
        addKey(authority, "authority", "-ext", "bc:c");
        Path expired = Files.copy(authority, newFile("expired"));
        addKey(expired, "expired", "-signer", "authority", "-startdate", "2020/06/15", "-validity", "1");
        keytool(expired, List.of("-delete", "-alias", "authority"));
        STORES.putAll(Map.of("authority", authority, "expired", expired));
    }

    private static Path newFile(String name) {
        try {
            Path file = Files.createTempFile("curfew-" + name, ".p12");
            Files.delete(file);
            file.toFile().deleteOnExit();
            return file;
        } catch (IOException e) {
            throw new IllegalStateException(e);
        }
    }

    private static void addKey(Path store, String name, String... options) {
        String algorithm = name.equals("rsa") ? "RSA" : "EC";
        List<String> arguments = new ArrayList<>(List.of("-genkeypair", "-keyalg", algorithm, "-alias", name));
        arguments.addAll(List.of("-dname", "CN=" + name));
        arguments.addAll(List.of("-ext", "san=ip:127.0.0.1,ip:::1,dns:localhost,dns:secure.test,dns:*.wild.test"));
        arguments.addAll(List.of(options));
        keytool(store, arguments);
    }

    private static void keytool(Path store, List<String> arguments) {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
                // Stretching the password at each opening would take a fifth of the tests' CPU time.
                "-J-Dkeystore.pkcs12.keyPbeIterationCount=1",
                "-J-Dkeystore.pkcs12.certPbeIterationCount=1",
                "-J-Dkeystore.pkcs12.macIterationCount=1"));
        command.addAll(arguments);
        command.addAll(List.of("-storepass", PASSWORD, "-keystore", store.toString()));
        try {
            assertThat(new ProcessBuilder(command).start().waitFor()).isZero();
        } catch (IOException | InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    /** A bundle that presents one store's key, if it is given, and trusts another's. */
    public static SslBundle bundle(String key, String trusted) {
        return SslBundle.of(
                new JksSslStoreBundle(key == null ? null : details(key), details(trusted)), SslBundleKey.of(PASSWORD));
    }

    private static JksSslStoreDetails details(String name) {
        return JksSslStoreDetails.forLocation(store(name).toUri().toString()).withPassword(PASSWORD);
    }

    /** The properties of a bundle named {@code test} that trusts the server's certificate. */
    public static String[] trustingServer() {
        return new String[] {
            "spring.ssl.bundle.jks.test.truststore.location=" + store("server").toUri(),
            "spring.ssl.bundle.jks.test.truststore.password=" + PASSWORD
        };
    }
}
