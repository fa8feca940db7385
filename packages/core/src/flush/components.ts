/**
 * The strongly connected components of a graph whose nodes are numbered from 0, each after all that it needs.
 * Otherwise they come in the order of the nodes. This is Tarjan's algorithm, with a stack of its own.
 */
export function components(needs: readonly (readonly number[])[]): number[][] {
  const DONE = needs.length + 1;
  const visited = new Int32Array(needs.length);
  const lowest = new Int32Array(needs.length);
  const nextEdge = new Int32Array(needs.length);
  const open: number[] = [];
  const result: number[][] = [];
  let visits = 0;

  for (let root = 0; root < needs.length; root++) {
    const path = visited[root] === 0 ? [root] : [];
    while (path.length > 0) {
      const node = path[path.length - 1];
      if (visited[node] === 0) {
        visited[node] = lowest[node] = ++visits;
        open.push(node);
      }
      const needed = needs[node][nextEdge[node]];
      if (needed === undefined) {
        path.pop();
        if (lowest[node] !== visited[node]) continue;
        const component = open.splice(open.lastIndexOf(node));
        for (const member of component) lowest[member] = DONE;
        result.push(component);
      } else if (visited[needed] === 0) {
        path.push(needed);
      } else {
        lowest[node] = Math.min(lowest[node], lowest[needed]);
        nextEdge[node]++;
      }
    }
  }
  return result;
}
