let () = Scanf.scanf " %d" (fun n ->
  let table = Array.init n (fun i -> Array.init n (fun j -> if i = j then 0 else 1 + (i * 7919 + j * j * 31) mod 1009)) in
  for k = 0 to n - 1 do
    for i = 0 to n - 1 do
      for j = 0 to n - 1 do
        let direct = table.(i).(j) and through = table.(i).(k) + table.(k).(j) in
        table.(i).(j) <- (if through < direct then through else direct)
      done
    done
  done;
  Printf.printf "%d\n" (Array.fold_left (Array.fold_left (+)) 0 table))
