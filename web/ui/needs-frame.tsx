/** Takes the place of a stack's result when there is no frame to define the datum. */
export function NeedsFrame({ subject }: { subject: string }) {
  return (
    <p className="hint">
      {subject} needs a frame. Load one with <code>densify frame add</code>. If the coordinates are already in a frame,
      state it with <code>densify ingest --network NAME --stated-frame FRAME</code>.
    </p>
  );
}
