let () = Scanf.scanf " %d" (fun width ->
  let size = width * width in
  let is_open = Array.init size (fun i -> not (i > 0 && (i * i mod 1000003 + i * 7) mod 10 < 2)) in
  let distances = Array.make size (-1) and queue = Queue.create () in
  distances.(0) <- 0;
  Queue.add 0 queue;
  while not (Queue.is_empty queue) do
    let place = Queue.pop queue in
    let steps = distances.(place) + 1 in
    List.iter (fun move ->
      let next = place + move in
      if next >= 0 && next < size && is_open.(next) && distances.(next) < 0 then begin
        distances.(next) <- steps;
        Queue.add next queue
      end) [1; -1; width; -width]
  done;
  Printf.printf "%d\n" (Array.fold_left (+) 0 distances))
