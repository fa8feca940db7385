const setOf = (words: string): ReadonlySet<string> => new Set(words.split(/\s+/));

/** A Java identifier. */
export const IDENTIFIER = /[\p{ID_Start}\p{Sc}_][\p{ID_Continue}\p{Sc}]*/u;

/**
 * The words that cannot stand alone as a name. JPQL reserves many more, but `Order`, `member` and `value` are common
 * in real models and their place tells what they are. Next to a dot or in backticks, any word is a name.
 */
export const RESERVED = setOf(
  `SELECT FROM WHERE HAVING JOIN ON SET WITH UNION INTERSECT EXCEPT AS BY DISTINCT
   AND OR NOT IN IS LIKE ILIKE BETWEEN ESCAPE EXISTS CASE WHEN THEN ELSE NULL TRUE FALSE`,
);

/** Words that are keywords in some places only. The printer quotes them, so that it need not know which. */
export const CONTEXTUAL = setOf(
  `LIMIT OFFSET FETCH INNER LEFT RIGHT FULL CROSS OUTER LATERAL RECURSIVE NEW ALL EVERY ANY SOME LEADING TRAILING BOTH
   ROWS RANGE GROUPS UNBOUNDED CURRENT LOCAL VALUES INTO ELEMENTS VERSIONED
   CURRENT_DATE CURRENT_TIME CURRENT_TIMESTAMP CURRENT_INSTANT LOCAL_DATE LOCAL_TIME LOCAL_DATETIME`,
);
