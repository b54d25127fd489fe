package dev.curfew.internal.auth;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A token store's fault, as opposed to the token source's. The message goes on from the store's name. */
final class StoreFailure extends Exception {

    private static final long serialVersionUID = 1L;

    StoreFailure(String problem, @Nullable Throwable cause) {
        super(problem, cause);
    }

    /** Blames the store for whatever the operation throws. Only Curfew's own messages are known to hold no secret. */
    static <T> @Nullable T guard(String problem, Supplier<@Nullable T> operation) throws StoreFailure {
        try {
            return operation.get();
        } catch (Exception e) { // a store in Kotlin throws checked ones too
            throw new StoreFailure(e instanceof TokenFailure ? problem + ": " + e.getMessage() : problem, e);
        }
    }
}
