package dev.curfew.internal.host;

import dev.curfew.Transport;
import org.jspecify.annotations.Nullable;

/** A bean that chooses transports by the client's name, ahead of any {@link Transport} bean. Test stubs are one. */
public interface Transports {

    @Nullable
    Transport transportFor(String client);
}
