package dev.curfew.internal.http;

import java.io.File;
import java.security.InvalidAlgorithmParameterException;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;

/** Finds the faults of a trust store that the JDK takes in silence, and that show only when a handshake fails. */
public final class TrustStores {

    public static final String JVM_PROPERTY = "javax.net.ssl.trustStore";

    private TrustStores() {}

    /** A PKCS12 store that is opened without its password seems empty too. */
    public static boolean wasEmpty(@Nullable Throwable failure) {
        return NestedExceptionUtils.getRootCause(failure) instanceof InvalidAlgorithmParameterException root
                && String.valueOf(root.getMessage()).contains("trustAnchors");
    }

    /** The JDK then uses its own authorities. {@code NONE} stands for a store that is no file, such as a smart card. */
    public static boolean isJvmFileUnreadable() {
        String name = System.getProperty(JVM_PROPERTY, "NONE");
        File file = new File(name);
        return !name.equals("NONE") && !(file.isFile() && file.canRead());
    }
}
