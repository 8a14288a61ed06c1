/** Stands in for what a stack would give, where the solutions have no frame to take a datum from. */
export function NeedsFrame({ subject }: { subject: string }) {
  return (
    <p className="hint">
      {subject} needs a frame. Load one with <code>densify frame add</code>. If the solutions already stand in one, say
      so with <code>densify ingest --network NAME --stated-frame FRAME</code>.
    </p>
  );
}
