package dev.curfew.internal.steps;

/** Sees the bytes of a body as they pass. */
interface Tap {

    /** Sees some bytes before their reader does, and may stop them by throwing. */
    void pass(byte[] buffer, int offset, int length);

    /** Called once, when the body has ended or its reader has left. */
    void end(boolean whole);
}
